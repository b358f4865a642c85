import type { Origin, Problem } from '../../../errors.js';
import { type Constraint, constraintsOf } from '../../../model/constraints/constraints.js';
import type { Draft } from '../../../model/parse-document.js';
import type { Rename } from '../../../model/renames.js';
import type { Schema } from '../../../model/schema.js';
import type { Replacement } from '../edits.js';
import { Checks } from './checks.js';
import { Coverage } from './coverage.js';
import { Exclusions } from './exclusions.js';
import type { Guard, Rules, Sides } from './guard.js';

/**
 * Holds one commit to its schema's constraints, as the commit ends. Each document that it writes costs a few seeks.
 * A constraint that it declares, or a load too large to remember, costs one pass over the documents instead.
 */
export class ConstraintCheck {
  private readonly guards: Guard[] = [];
  private origins = new Map<string, Origin | undefined>();
  private hasPassed: boolean;

  constructor(stored: Schema, schema = stored, renames: readonly Rename[] = []) {
    const all = constraintsOf(schema);
    const known = new Set(schema === stored ? [] : constraintsOf(stored).map(({ signature }) => signature));
    // A name may have passed to other values.
    const isRenamed = ({ type, reads }: Constraint): boolean =>
      renames.some(
        ([name, , to]) => to && reads.includes(to) && type.concrete.some((each) => each.name === name),
      );
    const declared =
      schema === stored ? [] : all.filter((rule) => !known.has(rule.signature) || isRenamed(rule));
    const add = <Rule extends Constraint>(
      Kind: new (rules: Rules<Rule>) => Guard,
      is: (rule: Constraint) => rule is Rule,
    ): void => {
      if (all.some(is)) this.guards.push(new Kind({ all: all.filter(is), declared: declared.filter(is) }));
    };
    add(Checks, (rule) => rule.kind === 'check');
    add(Exclusions, (rule) => 'capacity' in rule);
    add(Coverage, (rule) => rule.kind === 'within');
    this.hasPassed = declared.length === 0;
  }

  /** Says where the documents that are about to be written came from. */
  expect(drafts: readonly Draft[]): void {
    if (this.guards.length === 0) return;
    this.origins = new Map(drafts.flatMap(({ records, origin }) => records.map(({ id }) => [id, origin])));
  }

  record(replacements: readonly Replacement[]): void {
    for (const guard of this.guards) {
      for (const [old, doc] of replacements) guard.record(old, doc, this.origins.get((doc ?? old)!.id));
      this.hasPassed &&= replacements.length === 0;
    }
  }

  /** One problem for each document that must go, up to a limit. One that breaks one kind of constraint is in no other's way. */
  async problems(read: () => Sides, limit: number): Promise<Problem[]> {
    const sides = this.hasPassed ? undefined : read();
    for (const guard of sides ? this.guards : []) {
      const problems = await guard.problems(sides!, limit);
      if (problems.length > 0) return problems;
    }
    this.hasPassed = true;
    return [];
  }
}
