import { MeanwhileError } from '../errors.js';
import { formatCount } from '../limits.js';
import type { Term } from '../values/term.js';

/** The limits that docs/limits.md states. */
export const LIMITS = {
  /** Levels of JSON in a query. */
  nesting: 200,
  /** Objects and values in a query's JSON. */
  parts: 1_000_000,
  clauses: 2000,
  variables: 1000,
  paths: 100,
  /** Solutions that are returned, sorted or grouped, unless the caller allows more. */
  rows: 100_000,
  /** The average size, in characters, that those solutions may have. */
  charactersPerRow: 1000,
  /** Characters in one computed string, list or dictionary. */
  size: 10_000_000,
  digits: 10_000,
  /** Calls within calls, and also rounds of one recursion. */
  recursion: 1000,
  /** How many calls and answers one query may remember, as a multiple of the limit on solutions. */
  answersPerRow: 3,
};

export function exceeded(what: string, limit: number, remedy: string): MeanwhileError {
  return new MeanwhileError('LIMIT_EXCEEDED', `${what} passed the limit of ${formatCount(limit)}. ${remedy}`);
}

export function checkSize(characters: number): void {
  if (characters > LIMITS.size)
    throw exceeded('The characters in one value', LIMITS.size, 'Compute less at once.');
}

const sizes = new WeakMap<Term, number>();

/**
 * About how many characters a term takes when written out. Lists share their items, so this can be far more than the
 * term takes in memory.
 */
export function sizeOf(term: Term): number {
  if (term.kind === 'node') return term.id.length;
  if (term.kind === 'literal') return typeof term.value === 'string' ? term.value.length : 8;
  if (!sizes.has(term))
    sizes.set(
      term,
      term.items.reduce((sum, item) => sum + sizeOf(item) + 1, 2),
    );
  return sizes.get(term)!;
}

/** Counts rows, or anything else, that are kept in memory. */
export class Quota {
  private rows = 0;
  private characters = 0;

  constructor(
    private readonly what: string,
    private readonly most: number,
    private readonly remedy = 'Narrow the query, or page it with Limit and Start.',
  ) {}

  spend(row: Iterable<Term | undefined> = []): void {
    if (++this.rows > this.most) throw exceeded(this.what, this.most, this.remedy);
    for (const term of row) this.characters += term ? sizeOf(term) : 0;
    const characters = Math.max(this.most, LIMITS.rows) * LIMITS.charactersPerRow;
    if (this.characters > characters) throw exceeded(`${this.what}, in characters,`, characters, this.remedy);
  }
}
