/** Turns a relation to each of many spans into bounds in ticks, as `regionOf` turns it into boxes for one span. */
import { type Relation, type Rule, rulesOf } from '../../time/allen.js';
import { BILLION } from '../../time/instant.js';
import type { Spans } from './span-list.js';
import type { Move, Ticks } from './ticks.js';

/** A bound on one end `of` the spans in a box. It is one `side` of the operand, perhaps moved. */
interface Limit {
  readonly box: number;
  readonly of: keyof Spans;
  readonly isHigh: boolean;
  readonly side: keyof Spans;
  readonly move: Move;
}

interface Boxes {
  readonly count: number;
  readonly limits: readonly Limit[];
}

function limitsIn({ subject, operator, operand, shift = 0n }: Rule, box: number): Limit[] {
  return (operator === '=' ? ['>=', '<='] : [operator]).map((each) => {
    const isHigh = each[0] === '<';
    return {
      box,
      of: subject,
      isHigh,
      side: operand,
      move: {
        seconds: Number(shift / BILLION),
        nanos: Number(shift % BILLION),
        before: +(each === '<' || each === '>='),
      },
    };
  });
}

/** How many operands' bounds are worked out at once. They then stay in the processor's nearest cache. */
export const OPERANDS_AT_ONCE = 256;

/** One box around each operand: the least and the greatest tick that a span's start and end may have. */
export type TickBox = Record<keyof Spans, readonly [least: Float64Array, most: Float64Array]>;

const unbounded = (): TickBox['start'] => [
  new Float64Array(OPERANDS_AT_ONCE).fill(-Infinity),
  new Float64Array(OPERANDS_AT_ONCE).fill(Infinity),
];

/** The boxes of one relation around some operands. */
export class Bounds {
  /** Operand `i` has the boxes `boxes[shapes[i]]`, and its bounds are at `i` in those. */
  readonly shapes = new Uint8Array(OPERANDS_AT_ONCE);
  readonly boxes: readonly (readonly TickBox[])[];
  /** Around an interval, around a point, and around a document that has no place in time. */
  private readonly limits: readonly Boxes[];
  private readonly ticks = new Float64Array(OPERANDS_AT_ONCE);

  /** The spans `x` for which "`x` relation operand" holds. With `unplacedHasAll`, an operand with no span finds them all. */
  constructor(relation: Relation, maxGap?: bigint, unplacedHasAll = false) {
    const around = (shape: 'interval' | 'point'): Boxes => {
      const boxes = rulesOf(relation, shape, maxGap);
      return {
        count: boxes.length,
        limits: boxes.flatMap((rules, box) => rules.flatMap((rule) => limitsIn(rule, box))),
      };
    };
    this.limits = [around('interval'), around('point'), { count: +unplacedHasAll, limits: [] }];
    this.boxes = this.limits.map(({ count }) =>
      Array.from({ length: count }, () => ({ start: unbounded(), end: unbounded() })),
    );
  }

  set(scale: Ticks, spans: Spans, rows: Int32Array): void {
    const present = findShapes(spans, rows, this.shapes);
    for (const [shape, { limits }] of this.limits.entries()) {
      const written: Float64Array[] = [];
      for (const { box, of, isHigh, side, move } of present & (1 << shape) ? limits : []) {
        const bounds = this.boxes[shape][box][of][+isHigh];
        const ticks = written.includes(bounds) ? this.ticks : bounds;
        // A low bound is the tick after the last that is too early.
        scale.fill(ticks, spans[side], rows, move, isHigh ? 0 : 1);
        if (ticks === bounds) written.push(bounds);
        else for (let i = 0; i < rows.length; i++) if (ticks[i] < bounds[i] === isHigh) bounds[i] = ticks[i];
      }
    }
  }
}

/** Writes 0 for an interval, 1 for a point and 2 for no span. Returns a bit for each shape that some row has. */
function findShapes({ start, end }: Spans, rows: Int32Array, shapes: Uint8Array): number {
  const [starts, ends] = [start.seconds, end.seconds];
  let present = 0;
  for (let i = 0; i < rows.length; i++) {
    const row = rows[i];
    const isPoint = starts[row] === ends[row] && (start.nanos?.[row] ?? 0) === (end.nanos?.[row] ?? 0);
    present |= 1 << (shapes[i] = starts[row] === Infinity ? 2 : +isPoint);
  }
  return present;
}
