import { NO_ROWS, Scratch } from '../../graph/columns/vectors.js';
import type { Segment } from '../../graph/runs/segment.js';
import type { Numbering } from '../columns/numbering.js';
import type { RowBatches } from '../columns/scan.js';
import type { Leg } from './journeys.js';

/** Steps through one run's legs in time order. It is itself the current leg, so a leg costs no allocation. */
export class LegCursor implements Leg {
  source = 0;
  target = 0;
  startSecond = 0;
  startNano = 0;
  endSecond = 0;
  endNano = 0;
  segment!: Segment;
  row = 0;
  private rows: Int32Array = NO_ROWS;
  private next = 0;
  private sources: Int32Array = NO_ROWS;
  private targets: Int32Array = NO_ROWS;
  private readonly scratch = [new Scratch(), new Scratch()];

  constructor(
    private readonly batches: RowBatches,
    /** The names of the source's link and the target's. */
    private readonly links: readonly string[],
    private readonly stops: Numbering,
  ) {}

  /** Moves to the next leg of the batch, if it has one. */
  step(): boolean {
    if (this.next === this.rows.length) return false;
    const { start, end } = this.segment;
    const row = (this.row = this.rows[this.next]);
    this.source = this.sources[this.next];
    this.target = this.targets[this.next++];
    this.startSecond = start.seconds[row];
    this.startNano = start.nanos ? start.nanos[row] : 0;
    this.endSecond = end.seconds[row];
    this.endNano = end.nanos ? end.nanos[row] : 0;
    return true;
  }

  /** Moves to the first leg of the next batch, if there is one. */
  async refill(): Promise<boolean> {
    for (let batch = await this.batches.next(); !batch.done; batch = await this.batches.next()) {
      const { segment, rows } = batch.value;
      if (rows.length === 0) continue;
      [this.segment, this.rows, this.next] = [segment, rows, 0];
      [this.sources, this.targets] = this.links.map((name, i) => {
        const numbers = this.scratch[i].take(rows.length);
        this.stops.assign(segment.column(segment.layout.type.properties.get(name)!), rows, numbers);
        return numbers;
      });
      return this.step();
    }
    return false;
  }

  async close(): Promise<void> {
    await this.batches.return();
  }

  isBefore(other: Leg): boolean {
    if (this.startSecond !== other.startSecond) return this.startSecond < other.startSecond;
    if (this.startNano !== other.startNano) return this.startNano < other.startNano;
    return this.endSecond !== other.endSecond
      ? this.endSecond < other.endSecond
      : this.endNano < other.endNano;
  }
}
