import type { Problem } from '../../errors.js';
import type { Draft } from '../../model/parse-document.js';
import { valuesIn } from '../../model/types.js';

/**
 * Faults that show only once every file is loaded: links that lead nowhere, and intervals whose linked points
 * are the wrong way round. An import learns them from one attempt, and leaves their records out of the next.
 */
export class LateFaults {
  /** By the id that is linked to, then by property. */
  private readonly dangling = new Map<string, Map<string, Problem>>();
  private readonly inverted = new Map<string, Problem>();

  constructor(private readonly skipping: boolean) {}

  /** Says whether any of the problems is new, and of a kind that leaving out a record cures. */
  learn(problems: readonly Problem[]): boolean {
    let learnt = false;
    for (const problem of problems) {
      let known = this.inverted;
      let key = problem.id!;
      if (problem.code === 'DANGLING_LINK') {
        const id = problem.value as string;
        this.dangling.set(id, (known = this.dangling.get(id) ?? new Map()));
        key = problem.field!;
      } else if (problem.code !== 'INVALID_DOCUMENT') continue;
      learnt ||= !known.has(key);
      known.set(key, problem);
    }
    return learnt;
  }

  isMissing(id: string): boolean {
    return this.dangling.has(id);
  }

  /** What is known to be wrong with a draft, where such records are being left out. */
  of({ records, origin }: Draft): Problem[] | undefined {
    if (!this.skipping || this.dangling.size + this.inverted.size === 0) return undefined;
    const found = records.flatMap(({ id, type, values }) => [
      this.inverted.get(id),
      ...[...type.properties.values()]
        .filter(({ target }) => target)
        .flatMap(({ name, slot }) =>
          valuesIn(values[slot]).map((to) => this.dangling.get(to as string)?.get(name)),
        ),
    ]);
    const problems = found.filter((problem) => problem !== undefined);
    return problems.length > 0
      ? problems.map((problem) => ({ ...problem, ...origin, id: records[0].id }))
      : undefined;
  }
}
