/**
 * A row with no key is the same as a stored document if the two are equal in every column that both have. Each
 * document stands for one row at most, so equal rows are counted. Where that does not show what the files mean,
 * the import is refused.
 */
import { type Origin, type Problem, quote, refusal } from '../../errors.js';
import type { Draft } from '../../model/parse-document.js';
import { placeRecord } from '../../model/place.js';
import type { ClassType, Property } from '../../model/types.js';
import { exactly, justAfter, type Range, setContains, union } from '../../order-keys/range.js';
import { DISTANT_FUTURE, type Instant, isFiniteInstant } from '../../time/instant.js';
import type { Span } from '../../time/span.js';
import { unlessRefused } from '../../values/unless-refused.js';
import { Fingerprints } from '../profile/fingerprints.js';
import { draftOf, type Entry, type EntrySource, idOf, type Target, typeOf } from './entry.js';
import { contentOf, RowIndex } from './row-index.js';
import type { StoredClass } from './stored-class.js';

/** When the rows of one class in one file start: from the first to the last, and at either infinity. */
class StartRange {
  private first: Instant | undefined;
  private last: Instant | undefined;
  private readonly infinities = new Set<Instant>();

  add(start: Instant): void {
    if (!isFiniteInstant(start)) return void this.infinities.add(start);
    if (this.first === undefined || start < this.first) this.first = start;
    if (this.last === undefined || start > this.last) this.last = start;
  }

  get ranges(): Range[] {
    const finite = this.first === undefined ? [] : [{ low: this.first, high: justAfter(this.last!) }];
    return [...finite, ...[...this.infinities].map(exactly)];
  }

  get isFinite(): boolean {
    return this.infinities.size === 0;
  }
}

type StartRanges = ReadonlyMap<ClassType, ReadonlyMap<EntrySource, StartRange>>;

const spanOf = ({ schema }: Target, { records }: Draft): Span =>
  placeRecord(records[0], schema.zone, () => undefined);

/** The valid rows that have no key and no id. */
function* keylessIn(target: Target, entries: readonly Entry[]): Generator<[Entry, Draft]> {
  for (const entry of entries) {
    const type = entry.problems ? undefined : typeOf(target.schema, entry);
    if (type?.key.kind !== 'Random' || idOf(entry) !== undefined) continue;
    for (const draft of unlessRefused(() => draftOf(target.schema, entry, type))) yield [entry, draft];
  }
}

const found = new WeakMap<Target, StartRanges>();

/** For each class with no key, the range of starts that each file has. This reads the files once for each attempt. */
export async function startRangesIn(target: Target): Promise<StartRanges> {
  if (found.has(target)) return found.get(target)!;
  const startRanges = new Map<ClassType, Map<EntrySource, StartRange>>();
  for await (const entries of target.read()) {
    for (const [{ from }, draft] of keylessIn(target, entries)) {
      const { type } = draft.records[0];
      const own = startRanges.get(type) ?? startRanges.set(type, new Map()).get(type)!;
      (own.get(from) ?? own.set(from, new StartRange()).get(from)!).add(spanOf(target, draft).start);
    }
  }
  found.set(target, startRanges);
  return startRanges;
}

/** The stored documents that the rows of files with the same columns are compared with. */
interface Candidates {
  /** One for each set of columns that some of the documents have, the largest first. */
  readonly equal: RowIndex[];
  /** The open intervals, by the values that they have. A row with more values may be one of them that has ended. */
  readonly open: RowIndex[];
}

export class KeylessRows {
  private readonly candidates = new Map<EntrySource, Candidates>();
  /** The ids of the documents that a row has been found for. */
  private readonly taken = new Fingerprints();
  /** Every document that was compared, and when it starts. */
  private readonly compared: { readonly ids: string[]; readonly starts: Instant[] } = { ids: [], starts: [] };
  /** For each file that repeats a stored row, where it first does. */
  private readonly repeats = new Map<EntrySource, Origin>();
  private readonly perhapsEnded = new Map<string, Origin>();

  constructor(
    private readonly target: Target,
    private readonly type: ClassType,
    private readonly startRanges: ReadonlyMap<EntrySource, StartRange>,
  ) {}

  /** Refuses equal rows in separate files, which may be one row in overlapping exports or two things that are alike. */
  async checkFilesDiffer(): Promise<void> {
    const sources = [...this.startRanges.keys()];
    const ranges = [...this.startRanges.values()].flatMap((each) => each.ranges);
    if (new Set(sources.map(({ whole }) => whole)).size < 2 || union(ranges).length === ranges.length) return;
    const shared = sources
      .map((source) => this.columnsOf(source))
      .reduce((a, b) => a.filter((each) => b.includes(each)));
    const [contents, firstIn] = [new Fingerprints(), [] as EntrySource[]];
    for await (const entries of shared.length > 0 ? this.target.read(sources) : []) {
      for (const [{ from, file, record }, draft] of keylessIn(this.target, entries)) {
        if (draft.records[0].type !== this.type) continue;
        const { whole } = (firstIn[contents.add(contentOf(draft, shared))] ??= from);
        if (whole === from.whole) continue;
        const message =
          `${whole} has an equal row, and ${this.type.name} has no key to say whether they are the same. ` +
          'If they are different things, pass --append. If the files overlap, import them one after another.';
        throw refusal([{ code: 'DUPLICATE_ID', file, line: record.line, message }]);
      }
    }
  }

  /** Reads the stored documents that a file's rows may be equal to. */
  async prepare(source: EntrySource, stored: StoredClass): Promise<void> {
    if (this.candidates.has(source)) return;
    const columns = this.columnsOf(source);
    const isAlike = (other: readonly Property[]): boolean =>
      other.length === columns.length && other.every((each, i) => each === columns[i]);
    const alike = [...this.startRanges].filter(([each]) => isAlike(this.columnsOf(each)));
    const candidates = await this.readCandidates(
      stored,
      columns,
      alike.map(([, each]) => each),
    );
    for (const each of [source, ...alike.map(([file]) => file)]) this.candidates.set(each, candidates);
  }

  /** The id of the stored document that a row is equal to, if there is one. */
  match(source: EntrySource, row: Draft): string | undefined {
    const { equal, open } = this.candidates.get(source)!;
    for (const index of equal) {
      const id = index.find(row, this.taken);
      if (id === undefined) continue;
      this.taken.add(id);
      if (!this.repeats.has(source)) this.repeats.set(source, row.origin!);
      return id;
    }
    for (const index of open) {
      const id = index.find(row, this.taken);
      if (id !== undefined && spanOf(this.target, row).end !== DISTANT_FUTURE)
        this.perhapsEnded.set(id, row.origin!);
    }
    return undefined;
  }

  /** Once every row is matched: why the files may hold changed rows, which adding them would double. */
  doubt(): Problem | undefined {
    const isLacking = (id: string): boolean => this.taken.find(id) < 0;
    const { name } = this.type;
    const problem = (origin: Origin, what: string): Problem => ({
      ...origin,
      code: 'INVALID_FILE',
      message:
        `${what} ${name} has no key, so it is not known which rows have changed. Name the columns that identify a row with --key, ` +
        'pass --sync if the files are the whole truth, or pass --append to add all of their rows.',
    });
    for (const [id, origin] of this.perhapsEnded)
      if (isLacking(id)) return problem(origin, `This row may be ${quote(id)}, which had no end.`);
    const ranges = union([...this.repeats.keys()].flatMap((source) => this.startRanges.get(source)!.ranges));
    const { ids, starts } = this.compared;
    const at = starts.findIndex((start, i) => setContains(ranges, start) && isLacking(ids[i]));
    if (at < 0) return undefined;
    const [, origin] = [...this.repeats].find(([source]) =>
      setContains(this.startRanges.get(source)!.ranges, starts[at]),
    )!;
    return problem(
      origin,
      `The file repeats stored rows, such as this one, and lacks others of its period, such as ${quote(ids[at])}.`,
    );
  }

  private columnsOf({ columns }: EntrySource): Property[] {
    const names = columns?.get(this.type);
    return [...this.type.properties.values()].filter(({ name }) => names?.has(name) ?? true);
  }

  private async readCandidates(
    stored: StoredClass,
    columns: readonly Property[],
    startRanges: readonly StartRange[],
  ): Promise<Candidates> {
    const { lacked = {} } = this.target.classes.get(this.type.name) ?? {};
    const ranges = union(startRanges.flatMap((each) => each.ranges));
    const [equal, open] = [new Map<string, RowIndex>(), new Map<string, RowIndex>()];
    const add = (
      indexes: Map<string, RowIndex>,
      draft: Draft,
      isUnknown: (name: string) => boolean,
    ): void => {
      // Where a file lacked a column, its documents have no value there, or else the default.
      const known = columns.filter(
        ({ name, slot, default: value }) =>
          (draft.records[0].values[slot] !== null && value === undefined) || !isUnknown(name),
      );
      const key = known.length === columns.length ? '' : known.map(({ slot }) => slot).join();
      if (known.length > 0) (indexes.get(key) ?? indexes.set(key, new RowIndex(known)).get(key)!).add(draft);
    };
    for await (const docs of stored.scan(
      startRanges.every(({ isFinite }) => isFinite) ? ranges : undefined,
    )) {
      for (const [i, draft] of (await stored.drafts(docs, true)).entries()) {
        const span = draft && spanOf(this.target, draft);
        if (!span || !setContains(ranges, span.start)) continue;
        add(equal, draft, (name) => Object.hasOwn(lacked, name) && docs[i].commit <= lacked[name]);
        if (span.end === DISTANT_FUTURE && span.start !== DISTANT_FUTURE) add(open, draft, () => true);
        this.compared.ids.push(docs[i].id);
        this.compared.starts.push(span.start);
      }
    }
    return {
      equal: [...equal.values()].sort((a, b) => b.properties.length - a.properties.length),
      open: [...open.values()],
    };
  }
}
