import { unescape } from 'node:querystring';
import type { Problem } from '../../errors.js';
import type { Transaction } from '../../graph/write/transaction.js';
import type { Draft } from '../../model/parse-document.js';
import { type DocumentRecord, valuesIn } from '../../model/types.js';
import { meansMissing } from '../../values/written/words.js';

/** Leaving out a record can leave others dangling, and each round of that is one more reading of the files. */
const MOST_ROUNDS = 24;
const BROKEN_CONSTRAINTS = ['OVERLAP', 'DUPLICATE_VALUE', 'CHECK_FAILED', 'OUTSIDE_PERIOD'];

/**
 * Faults that show only once every file is loaded: links that lead nowhere, broken constraints, and intervals whose linked
 * points are the wrong way round. An import learns them from one attempt, and leaves their records out of the next.
 */
export class LateFaults {
  /** By the id that is linked to, then by property. */
  private readonly dangling = new Map<string, Map<string, Problem>>();
  private readonly inverted = new Map<string, Problem>();
  /** By the record's place among all of them, and by its id, which catches a line that is repeated. */
  private readonly refused = new Map<string, Problem>();

  private rounds = 0;
  private hasRefusals = false;

  constructor(private readonly skipping: boolean) {}

  /** Says whether any of the problems is new, and of a kind that leaving out a record or a link cures. */
  async learn(problems: readonly Problem[], transaction: Transaction): Promise<boolean> {
    let learnt = false;
    const keep = (known: Map<string, Problem>, key: string, problem: Problem): void => {
      learnt ||= !known.has(key);
      known.set(key, problem);
    };
    for (const problem of problems) {
      const target = problem.value as string;
      if (problem.code === 'DANGLING_LINK' && (this.skipping || saysNoLink(target))) {
        if (!this.dangling.has(target)) this.dangling.set(target, new Map());
        keep(this.dangling.get(target)!, problem.field!, problem);
      } else if (BROKEN_CONSTRAINTS.includes(problem.code) && this.skipping && problem.record !== undefined) {
        keep(this.refused, `#${problem.record}`, problem);
        keep(this.refused, `=${problem.id}`, problem);
      } else if (problem.code === 'INVALID_DOCUMENT' && this.skipping) {
        keep(this.inverted, endsOf((await (await transaction.read()).document(problem.id!))!), problem);
      }
    }
    return learnt && ++this.rounds <= MOST_ROUNDS;
  }

  /** Learns of a draft that the transaction would not take, such as one that repeats an id. */
  learnRefusal(problem: Problem, { origin }: Draft): void {
    this.refused.set(`#${origin!.record}`, problem);
    this.hasRefusals = true;
  }

  /** Whether any draft was refused since this was last asked. */
  takeRefusals(): boolean {
    const { hasRefusals } = this;
    this.hasRefusals = false;
    return hasRefusals;
  }

  isMissing(id: string): boolean {
    return this.dangling.has(id);
  }

  /** What is known to be wrong with a draft, where such records are being left out. */
  of({ records, origin }: Draft): Problem[] | undefined {
    if (!this.skipping || this.dangling.size + this.inverted.size + this.refused.size === 0) return undefined;
    const problems = records
      .flatMap((record) => [this.inverted.get(endsOf(record)), ...this.danglingIn(record)])
      .concat(this.refused.get(`#${origin?.record}`) ?? this.refused.get(`=${records[0].id}`))
      .filter((problem) => problem !== undefined)
      .map((problem) => ({ ...problem, ...origin, id: records[0].id }));
    return problems.length > 0 ? problems : undefined;
  }

  private danglingIn({ type, values }: DocumentRecord): (Problem | undefined)[] {
    return [...type.properties.values()]
      .filter(({ target }) => target)
      .flatMap(({ name, slot }) =>
        valuesIn(values[slot]).map((id) => this.dangling.get(id as string)?.get(name)),
      );
  }
}

/**
 * Identifies an interval by its class and its ends. Its id would not do, since a generated id changes with each
 * attempt.
 */
function endsOf({ type: { name, placement }, values }: DocumentRecord): string {
  const ends = placement?.kind === 'interval' ? [...placement.start, ...placement.end] : [];
  return JSON.stringify([name, ...ends.map(({ slot }) => values[slot])]);
}

/** Whether a link that leads nowhere was written as `NA` or the like, and so was never meant as one. */
function saysNoLink(id: string): boolean {
  return [id, unescape(id.slice(id.lastIndexOf('/') + 1))].some(meansMissing);
}
