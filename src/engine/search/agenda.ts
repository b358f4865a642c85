import { And } from '../constraints/and.js';
import type { Binding, Constraint } from '../constraints/constraint.js';
import type { Or } from '../constraints/or.js';
import { type Goal, isConstraint, type Stage } from './stage.js';

const known = new WeakMap<object, Agenda>();

/** A conjunction's goals, with nested `And`s opened up. */
export function flatten(goals: readonly Goal[]): Goal[] {
  return goals.flatMap((goal) => (goal instanceof And ? flatten(goal.parts) : goal));
}

/** What a partial answer has still to meet. It depends on no binding, so all the answers share it. */
export class Agenda {
  /** The constraints before the next stage. */
  readonly join: And;
  readonly stage: Stage | undefined;
  /** The stage, and all that follows it. */
  private readonly later: readonly Goal[];
  private next?: { agenda: Agenda | undefined; added: readonly Constraint[] };

  private constructor(goals: readonly Goal[]) {
    const first = goals.findIndex((goal) => !isConstraint(goal));
    this.later = first < 0 ? [] : goals.slice(first);
    this.join = new And(goals.slice(0, goals.length - this.later.length) as Constraint[]);
    this.stage = this.later[0] as Stage | undefined;
  }

  static of(goal: Goal | readonly Goal[]): Agenda {
    let agenda = known.get(goal);
    if (!agenda) known.set(goal, (agenda = new Agenda(flatten([goal].flat()))));
    return agenda;
  }

  /** The constraints that have a variable still unbound. */
  openIn(binding: Binding): Constraint[] {
    return this.join.parts.filter(({ variables }) => variables.some((variable) => !binding.has(variable)));
  }

  /** For each arm of one of its unions, the agenda that has the arm in the union's place. */
  split(union: Or): { arm: Constraint; agenda: Agenda }[] {
    return union.arms.map((arm) => {
      const parts = this.join.parts.flatMap((part) => (part === union ? flatten([arm]) : part));
      return { arm, agenda: new Agenda([...parts, ...this.later]) };
    });
  }

  /** The agenda without some of the constraints before its stage, unless that leaves nothing. */
  without(met: ReadonlySet<Constraint>): Agenda | undefined {
    const goals = [...this.join.parts.filter((part) => !met.has(part)), ...this.later];
    return goals.length > 0 ? new Agenda(goals) : undefined;
  }

  /** What is left once the stage has run, if anything, and the constraints that then come into play. */
  afterStage(): { agenda: Agenda | undefined; added: readonly Constraint[] } {
    if (!this.next) {
      const { parts } = this.join;
      const goals = [...parts, ...this.later.slice(1)];
      const agenda = goals.length > 0 ? new Agenda(goals) : undefined;
      this.next = { agenda, added: agenda?.join.parts.slice(parts.length) ?? [] };
    }
    return this.next;
  }
}
