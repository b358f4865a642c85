import DataLoader from 'dataloader';
import { aggregate } from '../../engine/aggregate/aggregate.js';
import type { Summary, Wanted } from '../../engine/aggregate/tally.js';
import type { Selection } from '../../engine/documents/selection.js';
import { pagesOf, type Parents, summariesOfEach } from '../../engine/pages/children.js';
import type { OrderKey, Row } from '../../engine/pages/ordering.js';
import { readPage } from '../../engine/pages/page.js';
import type { View } from '../../engine/view.js';
import { after } from '../../graph/runs/run-index.js';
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

/** One nested field, whose parents are told by keys of some kind. What they ask at the same moment is read together. */
export class Siblings<Key> {
  private readonly pages = new Map<string, DataLoader<Key, Row[]>>();
  private readonly summaries = new Map<Wanted, DataLoader<Key, Summary>>();

  constructor(
    private readonly view: View,
    private readonly order: readonly OrderKey[],
    private readonly parentsOf: (keys: readonly Key[]) => Parents,
  ) {}

  of(key: Key): Matches {
    const { view, order } = this;
    return {
      selection: () => this.parentsOf([key]).childrenOf(0),
      page: (request) =>
        this.load(this.pages, nameOf(request), key, (parents) =>
          pagesOf(parents, { ...request, order }, view),
        ),
      summary: (wanted) =>
        this.load(this.summaries, wanted, key, (parents) => summariesOfEach(parents, wanted, view)),
    };
  }

  private load<Question, T>(
    loaders: Map<Question, DataLoader<Key, T>>,
    question: Question,
    key: Key,
    read: (parents: Parents) => Promise<T[]>,
  ): Promise<T> {
    let loader = loaders.get(question);
    if (!loader) loaders.set(question, (loader = new DataLoader((keys) => read(this.parentsOf(keys)))));
    return loader.load(key);
  }
}

const nameOf = (request: ReadRequest): string =>
  request.from || request.to ? JSON.stringify(request) : `${request.limit} ${request.backward}`;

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
        nodes: (rows) =>
          after(scope.view.load(rows.map(({ ref }) => ref)), (docs) => docs.map((doc) => scope.source(doc))),
        count: () => matches.count ?? matches.summary(ONLY_THE_COUNT).then(({ count }) => count),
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
  const fieldOf = ({ field }: OrderKey): string =>
    field ? (field.via ? `${field.via.name}.` : '') + field.property.name : '@id';
  return order.map((key) => `${fieldOf(key)} ${key.descending ? 'desc' : 'asc'}`).join(', ');
}
