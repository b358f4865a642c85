import { fromDigits } from '../../order-keys/digits.js';
import { PART } from '../format/keys.js';
import { RunEncoder } from '../runs/encode-run.js';
import type { Removals } from '../runs/removals.js';
import type { RowBuffer } from '../runs/row-buffer.js';
import { RunParts } from '../runs/run-parts.js';
import { Run } from '../runs/run.js';
import type { Sizes } from '../runs/sizes.js';
import { atOnce, sequence } from '../runs/sorting.js';

/** Some recent rows as a run that is never stored, so that every scan reads them as it reads the rest. */
export class MemoryRun {
  private readonly run: Run;
  private readonly encoder: RunEncoder;
  private readonly made = new Map<string, Buffer>();
  /** For each of its rows in the buffer, the row in the run. */
  private readonly runRows: Int32Array;
  /** How many of the buffer's removals it has seen. */
  private seen = 0;

  constructor(
    buffer: RowBuffer,
    readonly from: number,
    readonly to: number,
    sizes: Sizes,
  ) {
    this.encoder = atOnce(RunEncoder.of(buffer, sequence(to - from, from), sizes));
    this.run = new Run(new RunParts('', this.encoder.header, (name) => this.part(name)));
    this.runRows = new Int32Array(to - from);
    this.encoder.bufferRows.forEach((row, runRow) => (this.runRows[row - from] = runRow));
  }

  /** The run, with those of the buffer's removals that are of its rows. */
  withRemovals({ length, rows, commits }: Removals): Run {
    const { from, to, run, runRows } = this;
    for (; this.seen < length; this.seen++) {
      const row = rows[this.seen];
      if (from <= row && row < to) run.removals.add(runRows[row - from], commits[this.seen]);
    }
    return run;
  }

  rollBack(commit: number, { length }: Removals): void {
    this.run.removals.rollBack(commit);
    this.seen = Math.min(this.seen, length);
  }

  /** Call it before its rows leave the buffer, since a scan may still be reading the run. */
  makeAllParts(): void {
    for (const part of this.encoder.all()) if (part) this.made.set(...part);
  }

  /** A column's blocks, or its index, are made when a part of them is first asked for. */
  private part(name: string): Buffer {
    const { encoder, made } = this;
    if (!made.has(name)) {
      const column = fromDigits(name, 1, 3);
      const isIndex = name === PART.directory(column) || name[0] === PART.leaf(column, 0)[0];
      const parts =
        name === PART.filter ? encoder.filter() : isIndex ? encoder.index(column) : encoder.blocks(column);
      for (const part of parts) if (part) made.set(...part);
    }
    return made.get(name)!;
  }
}
