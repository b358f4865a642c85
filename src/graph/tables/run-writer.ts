import { MEGABYTE } from '../../memory.js';
import type { Batch } from '../../storage/port.js';
import { GARBAGE, newRunId, PART, RUNS } from '../format/keys.js';
import { seal } from '../format/sealed.js';
import type { Meter } from '../read/meter.js';
import { gatherNumbers } from '../runs/buffer-columns.js';
import { RunEncoder } from '../runs/encode-run.js';
import type { RowBuffer } from '../runs/row-buffer.js';
import { RunParts } from '../runs/run-parts.js';
import { Run } from '../runs/run.js';
import type { Sizes } from '../runs/sizes.js';
import { inTurns, sequence } from '../runs/sorting.js';
import { ABANDONED } from './garbage.js';

const BATCH_BYTES = 4 * MEGABYTE;

export interface Destination {
  readonly sizes: Sizes;
  readonly meter: Meter;
  /** The batch need not be on disk when this returns, so long as it is before any later synced batch. */
  write(batch: Batch): Promise<void>;
  /** Set if the writer does not hold the write lock throughout, so that its unfinished runs must not be swept at once. */
  readonly isUnlocked?: boolean;
}

/**
 * Writes new runs. A run means nothing until a manifest lists it, so its parts are written as they are made. Until then
 * it is marked as garbage, which is how it is found and deleted if the work fails or the process dies.
 */
export class RunWriter {
  /** The ids of the runs that it has begun. */
  readonly ids: string[] = [];
  private batch: Batch[number][] = [];
  private bytes = 0;
  /** How many of the runs have been marked as garbage and are whole. */
  private marked = 0;
  private writing: Promise<void> | undefined;

  constructor(private readonly destination: Destination) {}

  /** Writes some rows as one run. Also returns, for each row of the run, its row in the buffer. */
  async write(buffer: RowBuffer, rows: Int32Array, removed?: Float64Array): Promise<[Run, Int32Array]> {
    const { sizes, meter } = this.destination;
    const encoder = await inTurns(RunEncoder.of(buffer, rows, sizes, removed), meter);
    const id = newRunId();
    this.ids.push(id);
    for (const part of encoder.all()) {
      if (part) this.batch.push(RUNS + id + part[0], part[1]);
      if (part && (this.bytes += part[1].length) >= BATCH_BYTES) await this.send();
      const pause = meter.tick();
      if (pause) await pause;
    }
    this.batch.push(RUNS + id + PART.header, seal(encoder.header));
    return [new Run(new RunParts(id, encoder.header)), encoder.bufferRows];
  }

  /**
   * Writes a buffer as a run of current versions and a run of past ones, so that the head does not pay for the past.
   * `removed` has the commit that removed each row, or Infinity. A version that lasted for no commit is left out.
   */
  async writeApart(buffer: RowBuffer, removed: Float64Array): Promise<Run[]> {
    const all = sequence(buffer.length);
    const current = all.filter((row) => removed[row] === Infinity);
    const past = all.filter((row) => removed[row] < Infinity && buffer.added[row] < removed[row]);
    const runs: Run[] = [];
    if (current.length > 0) runs.push((await this.write(buffer, current))[0]);
    if (past.length > 0) runs.push((await this.write(buffer, past, gatherNumbers(removed, past)))[0]);
    return runs;
  }

  /** Resolves once every run so far can be read from storage. */
  async flush(): Promise<void> {
    if (this.batch.length > 0) await this.send();
    await this.writing;
  }

  /** Starts to write what is held, once the batch before it has been written. */
  private async send(): Promise<void> {
    const { batch, destination } = this;
    const time = destination.isUnlocked ? String(Date.now()) : ABANDONED;
    for (const id of this.ids.slice(this.marked)) batch.push(GARBAGE + id, time);
    this.marked = this.ids.length - 1;
    [this.batch, this.bytes] = [[], 0];
    await this.writing;
    this.writing = destination.write(batch);
    // A failure is reported by whatever waits for this batch next.
    this.writing.catch(() => undefined);
  }
}
