/**
 * Says where one batch's rows are to be added: the rows from `from[i]` up to `to[i]` go to the slot `slot[i]`.
 * Neighbours in time mostly share a slot, so there are far fewer runs than rows.
 */
export class Runs {
  length = 0;
  readonly from: number[] = [];
  readonly to: number[] = [];
  readonly slot: number[] = [];

  clear(): void {
    this.length = 0;
  }

  add(from: number, to: number, slot: number): void {
    const i = this.length++;
    this.from[i] = from;
    this.to[i] = to;
    this.slot[i] = slot;
  }
}

/** The same numbers in an array that is at least this long. New ones are `initial`. */
export function widened(numbers: Float64Array, length: number, initial = 0): Float64Array {
  if (numbers.length >= length) return numbers;
  const wider = new Float64Array(Math.max(length, 2 * numbers.length)).fill(initial, numbers.length);
  wider.set(numbers);
  return wider;
}

/** Adds each run of `counts` to its slot. */
export function addCounts(slots: Float64Array, counts: Float64Array, { length, from, to, slot }: Runs): void {
  for (let run = 0; run < length; run++) {
    for (let entry = from[run]; entry < to[run]; entry++) slots[slot[run]] += counts[entry];
  }
}
