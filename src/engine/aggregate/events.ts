import { NANOS_PER_SECOND } from '../../time/instant.js';

/** What happens at an instant, in the order in which things that share one are taken. */
export const [END, EDGE, START] = [0, 1, 2];
const KINDS = 4;

/** An event is one double: its nanosecond in a stretch of this many seconds, and its kind. */
const STRETCH = 2 ** 18;

export const kindOf = (event: number): number => event - Math.floor(event / KINDS) * KINDS;

/** An event's nanoseconds since the start of its stretch. */
export const nanosInStretch = (event: number): number => Math.floor(event / KINDS);

/** The starts and ends of some spans, which are noted in any order and read back in order of time. */
export class Events {
  private readonly stretches = new Map<number, number[]>();
  /** The stretch of the last event, which the next most often shares. */
  private stretch = NaN;
  private events: number[] = [];

  /** `seconds` must be finite. A nanosecond past the end of a stretch is an end, so it still sorts before all of the next. */
  note(seconds: number, nanos: number, kind: number): void {
    const stretch = Math.floor(seconds / STRETCH);
    if (stretch !== this.stretch) {
      if (!this.stretches.has(stretch)) this.stretches.set(stretch, []);
      [this.stretch, this.events] = [stretch, this.stretches.get(stretch)!];
    }
    this.events.push(((seconds - stretch * STRETCH) * NANOS_PER_SECOND + nanos) * KINDS + kind);
  }

  /** Each stretch that has events: its first second, and its events in order. */
  *inOrder(): Generator<[second: number, events: Float64Array]> {
    for (const stretch of Float64Array.from(this.stretches.keys()).sort())
      yield [stretch * STRETCH, new Float64Array(this.stretches.get(stretch)!).sort()];
  }
}
