import DataLoader from 'dataloader';
import { aggregate } from '../../engine/aggregate/aggregate.js';
import type { Summary, Wanted } from '../../engine/aggregate/tally.js';
import { pointingTo } from '../../engine/documents/links.js';
import type { Selection } from '../../engine/documents/selection.js';
import { Children } from '../../engine/pages/children.js';
import type { OrderKey, Row } from '../../engine/pages/ordering.js';
import { readPage } from '../../engine/pages/page.js';
import type { Property } from '../../model/types.js';
import type { Span } from '../../time/span.js';
import type { DocumentSource, Scope } from '../execution/scope.js';
import { Connection, type PageArgs, type ReadRequest } from '../paging/connection.js';

const ONLY_THE_COUNT: Wanted = { measures: new Map() };

/** How a connection reads its documents. */
export interface Matches {
  /** How many there are, if that takes no reading. */
  readonly count?: number;
  selection(): Selection;
  page(request: ReadRequest): Promise<Row[]>;
  summary(wanted: Wanted): Promise<Summary>;
}

export function matchesOf({ view }: Scope, selection: Selection, order: readonly OrderKey[]): Matches {
  return {
    count: selection.linkedIds?.length,
    selection: () => selection,
    page: (request) => readPage(selection, { ...request, order }, view),
    summary: (wanted) => aggregate(selection, wanted, view),
  };
}

/** One nested field that follows a single link backwards. What its parents ask at the same moment is read together. */
export class Siblings {
  private readonly pages = new Map<string, DataLoader<string, Row[]>>();
  private readonly summaries = new Map<Wanted, DataLoader<string, Summary>>();

  constructor(
    private readonly scope: Scope,
    /** The matches of every parent. */
    private readonly selection: Selection,
    private readonly link: Property,
    private readonly order: readonly OrderKey[],
  ) {}

  of(parent: string): Matches {
    const { selection, link, order } = this;
    return {
      selection: () => selection.and(pointingTo(link.name, [parent])),
      page: (request) =>
        this.load(this.pages, JSON.stringify(request), parent, (children) =>
          children.pages({ ...request, order }),
        ),
      summary: (wanted) =>
        this.load(this.summaries, wanted, parent, (children) => children.summaries(wanted)),
    };
  }

  private load<Key, T>(
    loaders: Map<Key, DataLoader<string, T>>,
    key: Key,
    parent: string,
    read: (children: Children) => Promise<T[]>,
  ): Promise<T> {
    const loader =
      loaders.get(key) ??
      new DataLoader((parents) => read(new Children(this.selection, this.link, parents, this.scope.view)));
    loaders.set(key, loader);
    return loader.load(parent);
  }
}

/** The documents of a class that meet a filter: what a `…Connection`'s resolvers are given. */
export class DocumentConnection extends Connection<DocumentSource, Row> {
  constructor(
    readonly scope: Scope,
    private readonly matches: Matches,
    className: string,
    private readonly order: readonly OrderKey[],
    args: PageArgs,
    /** The labels of its conditions that would select other documents in another zone. */
    readonly zonedConditions: () => readonly string[],
    /** Under a relation, the span that its documents are related to. */
    readonly related?: () => Span,
  ) {
    super(
      {
        signature: `${className} ${describeOrder(order)}`,
        read: matches.page,
        nodes: async (rows) =>
          (await scope.view.load(rows.map(({ ref }) => ref))).map((doc) => scope.source(doc)),
        count: async () => matches.count ?? (await matches.summary(ONLY_THE_COUNT)).count,
      },
      args,
    );
  }

  get selection(): Selection {
    return this.matches.selection();
  }

  summary(wanted: Wanted): Promise<Summary> {
    return this.matches.summary(wanted);
  }

  plan(): string {
    return (
      this.selection.describe() + (this.order.length > 0 ? `\norder by ${describeOrder(this.order)}` : '')
    );
  }
}

function describeOrder(order: readonly OrderKey[]): string {
  const nameOf = ({ field }: OrderKey): string =>
    field ? (field.via ? `${field.via.name}.` : '') + field.property.name : '@id';
  return order.map((key) => `${nameOf(key)} ${key.descending ? 'desc' : 'asc'}`).join(', ');
}
