import { MeanwhileError, type Problem, PROBLEMS_SHOWN, refusal } from '../../errors.js';
import type { Transaction } from '../../graph/write/transaction.js';
import type { Draft } from '../../model/parse-document.js';
import type { ClassType } from '../../model/types.js';
import type { ClassLoad } from './class-load.js';
import { draftOf, type Entry, typeOf } from './entry.js';
import type { LateFaults } from './late-faults.js';
import type { Rejections } from './rejections.js';

/** A batch is written when it has this many records, or this many characters. */
const [BATCH_RECORDS, BATCH_SIZE] = [1000, 2 ** 20];

/** Writes entries into one transaction. Invalid ones go to `rejections` if there are any, or else refuse it. */
export class Loader {
  private readonly problems: Problem[] = [];
  private batch: Entry[] = [];
  private size = 0;
  private records = 0;

  constructor(
    private readonly transaction: Transaction,
    private readonly loadOf: (type: ClassType) => ClassLoad,
    private readonly faults: LateFaults,
    private readonly rejections: Rejections | undefined,
    /** It reads on until it has found more problems than this. */
    private readonly mostProblems: number,
  ) {}

  async add(entries: readonly Entry[]): Promise<void> {
    for (const entry of entries) {
      this.size += entry.record.size ?? entry.record.text.length;
      if (this.batch.push(entry) >= BATCH_RECORDS || this.size >= BATCH_SIZE) await this.flush();
    }
  }

  async finish(): Promise<void> {
    await this.flush();
    if (this.problems.length > 0) throw this.refusal();
  }

  private async flush(): Promise<void> {
    const { batch } = this;
    [this.batch, this.size] = [[], 0];
    const types = batch.map((entry) => typeOf(this.transaction.schema, entry));
    for (const type of new Set(types))
      if (type && !type.subdocument)
        await this.loadOf(type).identify(batch.filter(({ problems }, i) => types[i] === type && !problems));
    const [drafts, entries]: [Draft[], Entry[]] = [[], []];
    for (const [i, entry] of batch.entries()) {
      const draft = this.parse(entry, types[i]);
      if (!draft) continue;
      drafts.push(draft);
      entries.push(entry);
    }
    await this.put(drafts, entries);
    await this.rejections?.flush();
  }

  private parse(entry: Entry, type: ClassType | undefined): Draft | undefined {
    const origin = { file: entry.file, line: entry.record.line, record: this.records++ };
    let { problems } = entry;
    try {
      if (entry.slots || entry.json !== undefined) {
        const draft = draftOf(this.transaction.schema, entry, type, origin);
        problems ??= this.faults.of(draft);
        if (!problems) return draft;
      }
    } catch (error) {
      // A value that could not be read is absent from the entry, which is no second problem.
      const known = problems ?? [];
      const isNew = ({ field }: Problem): boolean => !known.some((problem) => problem.field === field);
      problems = [...known, ...problemsIn(error).filter(isNew)];
    }
    this.reject(entry, problems!);
    return undefined;
  }

  /**
   * If a batch is refused, as for a repeated id, bisects it to find the drafts at fault. Writing a draft twice
   * changes nothing.
   */
  private async put(drafts: readonly Draft[], entries: readonly Entry[], isHalf = false): Promise<void> {
    let outcomes;
    try {
      outcomes = await this.transaction.put(drafts, 'load');
    } catch (error) {
      const problems = problemsIn(error);
      if (drafts.length === 1) {
        this.loadOf(drafts[0].records[0].type).doubtKey(problems[0]);
        this.faults.learnRefusal(problems[0], drafts[0]);
        return this.reject(entries[0], problems);
      }
      const half = drafts.length >> 1;
      await this.put(drafts.slice(0, half), entries.slice(0, half), true);
      return this.put(drafts.slice(half), entries.slice(half), true);
    }
    // Part of a refused batch may have been written, so its outcomes mean nothing. This attempt will not be the last.
    if (!isHalf)
      for (const [i, draft] of drafts.entries()) this.loadOf(draft.records[0].type).count(draft, outcomes[i]);
  }

  private reject({ file, record }: Entry, problems: readonly Problem[]): void {
    if (this.rejections)
      return this.rejections.add({ file, line: record.line, problems, record: record.text });
    this.problems.push(...problems.slice(0, PROBLEMS_SHOWN + 1));
    if (this.problems.length > this.mostProblems) throw this.refusal();
  }

  /** Repeated ids are found after the other problems of their batch, so all are put back in the order of the files. */
  private refusal(): Error {
    const files = this.problems.map(({ file }) => file);
    return refusal(
      this.problems.toSorted((a, b) => files.indexOf(a.file) - files.indexOf(b.file) || a.line! - b.line!),
    );
  }
}

function problemsIn(error: unknown): readonly Problem[] {
  if (error instanceof MeanwhileError && error.problems.length > 0) return error.problems;
  throw error;
}
