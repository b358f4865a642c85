import type { Span } from '../../time/span.js';
import { widened } from '../columns/vectors.js';
import type { Doc } from '../format/document.js';
import type { Layout } from '../format/layout.js';
import type { Snapshot } from '../read/snapshot.js';
import { isReadable, versionsIn } from '../read/versions.js';
import { RowBuffer } from '../runs/row-buffer.js';
import type { Run } from '../runs/run.js';
import type { Sizes } from '../runs/sizes.js';
import { sequence } from '../runs/sorting.js';
import type { RunWriter } from './run-writer.js';

export interface RewriteOptions {
  /** It must have every attribute that is to be kept. */
  readonly layout: Layout;
  /** Gives some versions their spans. Without it, they keep those that they have. */
  place?(docs: readonly Doc[]): Promise<readonly Span[]>;
}

/** Rows on their way into runs of one kind. */
class Output {
  readonly runs: Run[] = [];
  /** Each row that has been pushed, in that order, as its number among all the rows of `runs`. */
  numbers: Int32Array = new Int32Array(0);
  count = 0;
  buffer: RowBuffer;
  private removed: number[] = [];

  constructor(
    layout: Layout,
    private readonly writer: RunWriter,
  ) {
    this.buffer = new RowBuffer(layout);
  }

  /** Returns how many rows were pushed before this one. */
  push(doc: Doc, span: Span, removed?: number): number {
    this.buffer.push(doc.id, span, doc.stored, doc.commit);
    if (removed !== undefined) this.removed.push(removed);
    return this.count++;
  }

  async flush(): Promise<void> {
    const { buffer, removed, count } = this;
    if (buffer.length === 0) return;
    [this.buffer, this.removed] = [new RowBuffer(buffer.layout), []];
    const commits = removed.length > 0 ? Float64Array.from(removed) : undefined;
    const [run, bufferRows] = await this.writer.write(buffer, sequence(buffer.length), commits);
    const first = count - buffer.length;
    const numbers = (this.numbers = widened(this.numbers, count));
    for (let row = 0; row < bufferRows.length; row++) numbers[first + bufferRows[row]] = first + row;
    this.runs.push(run);
  }
}

/**
 * Writes some runs of one table again, without the rows that were erased or pruned, and with past versions apart from
 * current ones. Commits go on meanwhile, so the new runs must be given the removals that they have missed.
 */
export class Rewrite {
  /** How many versions were left out because only pruned commits had them. */
  pruned = 0;
  private readonly current: Output;
  private readonly past: Output;
  /** For each old run and each of its current rows, the row's place in `current`. */
  private readonly places = new Map<Run, Int32Array>();

  constructor(
    private readonly snapshot: Snapshot,
    readonly old: readonly Run[],
    private readonly options: RewriteOptions,
    private readonly writer: RunWriter,
    private readonly sizes: Sizes,
  ) {
    [this.current, this.past] = [new Output(options.layout, writer), new Output(options.layout, writer)];
  }

  async write(): Promise<void> {
    const { snapshot, current, past, options, sizes } = this;
    const { commit, oldest } = snapshot;
    for (const run of this.old) {
      const places = new Int32Array(run.isPast ? 0 : run.header.rows);
      this.places.set(run, places);
      for await (const versions of versionsIn(snapshot, options.layout, run)) {
        const kept = versions.filter((version) => isReadable(version, oldest));
        this.pruned += versions.filter((version) => isReadable(version, 0)).length - kept.length;
        const spans = await options.place?.(kept.map(({ doc }) => doc));
        for (const [i, { doc, removed }] of kept.entries()) {
          if (removed > commit) places[doc.row] = current.push(doc, spans?.[i] ?? doc);
          else past.push(doc, spans?.[i] ?? doc, removed);
        }
        const larger = current.buffer.length > past.buffer.length ? current : past;
        // An import may be building a run of its own, so this takes only half of the memory for that.
        if (
          larger.buffer.length >= sizes.runRows ||
          current.buffer.bytes + past.buffer.bytes > sizes.runBytes / 2
        )
          await larger.flush();
      }
    }
    await current.flush();
    await past.flush();
    await this.writer.flush();
  }

  /** The new runs, with every removal so far. Call it once, and as the only writer. */
  finish(): Run[] {
    const { current, past, snapshot } = this;
    const missed = this.old.flatMap((run) => {
      const { removals } = run;
      const from = removals.countAt(snapshot.commit);
      return Array.from({ length: removals.length - from }, (_, i) => ({
        number: current.numbers[this.places.get(run)![removals.rows[from + i]]],
        commit: removals.commits[from + i],
      }));
    });
    for (const { number, commit } of missed.sort((a, b) => a.commit - b.commit)) {
      let [at, row] = [0, number];
      while (row >= current.runs[at].header.rows) row -= current.runs[at++].header.rows;
      current.runs[at].removals.add(row, commit);
    }
    return [...current.runs, ...past.runs];
  }
}
