import { badInput, didYouMean, quote } from '../errors.js';

/** Refuses a parameter that would be ignored in silence: an unknown one, or a second value of one that takes a single value. */
export function checkParameters(
  { searchParams }: URL,
  single: readonly string[],
  repeatable: readonly string[] = [],
): void {
  const known = [...single, ...repeatable];
  for (const name of new Set(searchParams.keys())) {
    if (!known.includes(name)) {
      const hint = didYouMean(name, known) || ` This route takes ${known.join(', ') || 'none'}.`;
      throw badInput(`There is no parameter ${quote(name)}.${hint}`);
    }
    if (single.includes(name) && new Set(searchParams.getAll(name)).size > 1)
      throw badInput(`The parameter ${quote(name)} has several values. Give one.`);
  }
}
