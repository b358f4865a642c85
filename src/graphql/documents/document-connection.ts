import DataLoader from 'dataloader';
import { aggregate } from '../../engine/aggregate/aggregate.js';
import type { Summary, Wanted } from '../../engine/aggregate/tally.js';
import type { Selection } from '../../engine/documents/selection.js';
import { pagesOf, type Parents, summariesOfEach } from '../../engine/pages/children.js';
import type { OrderKey, Row } from '../../engine/pages/ordering.js';
import { readPage } from '../../engine/pages/page.js';
import type { View } from '../../engine/view.js';
import type { Doc } from '../../graph/format/document.js';
import { after } from '../../graph/runs/run-index.js';
import type { Soon } from '../../graph/runs/run-parts.js';
import type { Span } from '../../time/span.js';
import type { DocumentSource, Scope } from '../execution/scope.js';
import { Connection, type PageArgs, type ReadRequest, type Sequence } from '../paging/connection.js';

const ONLY_THE_COUNT: Wanted = { measures: new Map() };

/** How a connection reads its documents. */
export interface Matches {
  /** How many there are, if that takes no reading. */
  readonly count?: number;
  selection(): Selection;
  page(request: ReadRequest): Promise<Row[]>;
  load(rows: readonly Row[]): Soon<Doc[]>;
  summary(wanted: Wanted): Promise<Summary>;
}

export function matchesOf({ view }: Scope, selection: Selection, order: readonly OrderKey[]): Matches {
  return {
    count: selection.linkedIds?.length,
    selection: () => selection,
    page: (request) => readPage(selection, { ...request, order }, view),
    load: (rows) => view.load(rows.map(({ ref }) => ref)),
    summary: (wanted) => aggregate(selection, wanted, view),
  };
}

/** Reads one nested connection for all of its parents, each known by a key. Requests in the same tick are one batch. */
export class Siblings<Key> {
  private readonly pages = new Map<string, DataLoader<Key, Row[]>>();
  private readonly summaries = new Map<Wanted, DataLoader<Key, Summary>>();
  private documents: DataLoader<readonly Row[], Doc[]> | undefined;

  constructor(
    private readonly view: View,
    private readonly order: readonly OrderKey[],
    private readonly parentsOf: (keys: readonly Key[]) => Parents,
  ) {}

  of(key: Key): Matches {
    return new Sibling(this, key);
  }

  selection(key: Key): Selection {
    return this.parentsOf([key]).childrenOf(0);
  }

  page(key: Key, request: ReadRequest): Promise<Row[]> {
    const [{ pages, order, view }, name] = [this, nameOf(request)];
    if (!pages.has(name))
      pages.set(name, new DataLoader((keys) => pagesOf(this.parentsOf(keys), { ...request, order }, view)));
    return pages.get(name)!.load(key);
  }

  load(rows: readonly Row[]): Soon<Doc[]> {
    if (rows.length === 0) return [];
    this.documents ??= new DataLoader(
      async (pages) => {
        const docs = await this.view.load(pages.flatMap((page) => page.map(({ ref }) => ref)));
        let end = 0;
        return pages.map(({ length }) => docs.slice(end, (end += length)));
      },
      { cache: false },
    );
    return this.documents.load(rows);
  }

  summary(key: Key, wanted: Wanted): Promise<Summary> {
    const { summaries, view } = this;
    if (!summaries.has(wanted))
      summaries.set(wanted, new DataLoader((keys) => summariesOfEach(this.parentsOf(keys), wanted, view)));
    return summaries.get(wanted)!.load(key);
  }
}

class Sibling<Key> implements Matches {
  constructor(
    private readonly all: Siblings<Key>,
    private readonly key: Key,
  ) {}

  selection(): Selection {
    return this.all.selection(this.key);
  }

  page(request: ReadRequest): Promise<Row[]> {
    return this.all.page(this.key, request);
  }

  load(rows: readonly Row[]): Soon<Doc[]> {
    return this.all.load(rows);
  }

  summary(wanted: Wanted): Promise<Summary> {
    return this.all.summary(this.key, wanted);
  }
}

const nameOf = (request: ReadRequest): string =>
  request.from || request.to ? JSON.stringify(request) : `${request.limit} ${request.backward}`;

class DocumentSequence implements Sequence<Row, DocumentSource> {
  constructor(
    private readonly scope: Scope,
    private readonly matches: Matches,
    private readonly className: string,
    private readonly order: readonly OrderKey[],
  ) {}

  get signature(): string {
    return `${this.className} ${describeOrder(this.order)}`;
  }

  read(request: ReadRequest): Promise<Row[]> {
    return this.matches.page(request);
  }

  nodes(rows: readonly Row[]): Soon<DocumentSource[]> {
    return after(this.matches.load(rows), (docs) => docs.map((doc) => this.scope.source(doc)));
  }

  count(): Soon<number> {
    return this.matches.count ?? this.matches.summary(ONLY_THE_COUNT).then(({ count }) => count);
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
    super(new DocumentSequence(scope, matches, className, order), args);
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
