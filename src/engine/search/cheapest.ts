/** Counting starts low and rises, so that choosing costs little more than the cheapest option does. */
const CAPS = [16, 256, 4096];

/** An estimate below this was not cut short by a cap. */
export const FEW = CAPS[0];

/** Estimates above any count, for proposals that are wanted only when there is no better one. Lowest first. */
export const RELUCTANCE = {
  /** It can give one spelling of a value, and would accept others. */
  spelling: 1e12,
  /** Proposing would raise an error, which another constraint may yet make moot. */
  error: 1e15,
  /** It can give only the values that are in the store, and would accept others. */
  guess: 1e18,
};

/** The option with the least estimate, or undefined if every estimate is infinite. */
export async function cheapest<T>(
  options: readonly T[],
  estimate: (option: T, cap: number) => number | Promise<number>,
  caps: readonly number[] = CAPS,
): Promise<{ option: T; estimate: number } | undefined> {
  let best: { option: T; estimate: number } | undefined;
  let able = options;
  for (const cap of caps) {
    const finite: T[] = [];
    best = undefined;
    for (const option of able) {
      const found = await estimate(option, Math.min(cap, best?.estimate ?? cap));
      if (found < Infinity) finite.push(option);
      if (found < (best?.estimate ?? Infinity)) best = { option, estimate: found };
      if (found <= 1) return best;
    }
    if (finite.length <= 1 || best!.estimate < cap) break;
    able = finite;
  }
  return best;
}
