import { MeanwhileError } from '../../errors.js';

/** One edge, followed forwards or backwards. Without a predicate, any edge. */
export interface PathStep {
  readonly kind: 'step';
  /** The id of the predicate's node. */
  readonly predicate?: string;
  readonly inverse: boolean;
  /** Set to follow the predicate in the graph where each `List` is a chain of cells. */
  readonly cells?: boolean;
}

/** A regular expression over edges. */
export type PathPattern =
  | PathStep
  | { readonly kind: 'sequence' | 'or'; readonly parts: readonly PathPattern[] }
  | { readonly kind: 'repeat'; readonly part: PathPattern; readonly min: number; readonly max: number };

export interface Move {
  readonly step: PathStep;
  readonly to: number;
}

/** The moves out of a state's epsilon closure, and whether that closure accepts. */
export interface Transitions {
  readonly moves: readonly Move[];
  readonly accepts: boolean;
}

const MOST_STATES = 3100;

/** The pattern that leads from the other's end to its start. */
export function reversed(pattern: PathPattern): PathPattern {
  if (pattern.kind === 'step') return { ...pattern, inverse: !pattern.inverse };
  if (pattern.kind === 'repeat') return { ...pattern, part: reversed(pattern.part) };
  return { ...pattern, parts: pattern.parts.map(reversed).reverse() };
}

export function followsCells(pattern: PathPattern): boolean {
  if (pattern.kind === 'step') return pattern.cells === true;
  return pattern.kind === 'repeat' ? followsCells(pattern.part) : pattern.parts.some(followsCells);
}

/** Thompson's construction. The start is state 0. */
export class PathAutomaton {
  private readonly states: { moves: Move[]; jumps: number[]; transitions?: Transitions; movesIn?: Move[] }[] =
    [];
  private readonly end: number;

  constructor(pattern: PathPattern) {
    this.end = this.build(pattern, this.fresh());
  }

  transitionsFrom(state: number): Transitions {
    return (this.states[state].transitions ??= this.close(state));
  }

  /** The states in which a walk may end. */
  acceptingStates(): number[] {
    return this.stops().filter((state) => this.transitionsFrom(state).accepts);
  }

  /** The moves that lead to a state, each turned round, for a search from the end of a walk. */
  movesInto(state: number): Move[] {
    return (this.states[state].movesIn ??= this.stops().flatMap((from) =>
      this.transitionsFrom(from)
        .moves.filter(({ to }) => to === state)
        .map(({ step }) => ({ step: { ...step, inverse: !step.inverse }, to: from })),
    ));
  }

  /** The states that a walk can be in at a node: the start, and those that a move leads to. */
  private stops(): number[] {
    return [0, ...this.states.flatMap(({ moves }) => moves.map(({ to }) => to))];
  }

  private close(state: number): Transitions {
    const reached = new Set([state]);
    for (const each of reached) for (const next of this.states[each].jumps) reached.add(next);
    return { moves: [...reached].flatMap((each) => this.states[each].moves), accepts: reached.has(this.end) };
  }

  private fresh(...from: number[]): number {
    if (this.states.length >= MOST_STATES) {
      const message =
        'The path pattern is too long with its repetitions written out. Use + or * for many steps.';
      throw new MeanwhileError('LIMIT_EXCEEDED', message);
    }
    for (const state of from) this.states[state].jumps.push(this.states.length);
    return this.states.push({ moves: [], jumps: [] }) - 1;
  }

  /** Returns the state in which the pattern ends. */
  private build(pattern: PathPattern, from: number): number {
    switch (pattern.kind) {
      case 'step': {
        const to = this.fresh();
        this.states[from].moves.push({ step: pattern, to });
        return to;
      }
      case 'sequence':
        return pattern.parts.reduce((state, part) => this.build(part, state), from);
      case 'or':
        return this.fresh(...pattern.parts.map((part) => this.build(part, from)));
      case 'repeat': {
        const { part, min, max } = pattern;
        const copies = max === Infinity ? Math.max(min, 1) : max;
        const exits = min === 0 ? [from] : [];
        for (let copy = 1, state = from; copy <= copies; copy++) {
          const start = this.fresh(state);
          state = this.fresh(this.build(part, start));
          if (copy === copies && max === Infinity) this.states[state].jumps.push(start);
          if (copy >= min) exits.push(state);
        }
        return this.fresh(...exits);
      }
    }
  }
}
