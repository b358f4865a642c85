import type { Meter } from '../../graph/read/meter.js';
import type { Stream } from '../../graph/read/streams.js';
import {
  type Binding,
  type Constraint,
  isPossible,
  NOTHING_BOUND,
  unboundIn,
  unboundInput,
  type Variable,
} from '../constraints/constraint.js';
import { Or } from '../constraints/or.js';
import { StarJoin } from '../stars/star-join.js';
import { treeOf } from '../stars/star-tree.js';
import { Agenda } from './agenda.js';
import { cheapest, FEW, RELUCTANCE } from './cheapest.js';
import { Seen } from './seen.js';
import type { Goal } from './stage.js';

export interface SearchOptions {
  /** What is known at the start. */
  readonly binding?: Binding;
  /** How many answers the caller expects to need. No batch is larger. */
  readonly wanted?: number;
  /** For a caller that only counts. Some answers may then be counted here, and not be made. */
  readonly skip?: (count: number) => void;
}

const LARGEST_BATCH = 256;

/** A partial answer. */
interface State {
  readonly binding: Binding;
  /** What it has still to meet. An answer has nothing. */
  readonly agenda?: Agenda;
  /** Constraints that did not confirm this binding as it was made. */
  readonly unchecked?: readonly Constraint[];
  /** Shared by the arms of a union that was split, so that they give each answer once. */
  readonly seen?: Seen;
}

/** The states that follow from one. Each is made only when the search comes to it. */
interface Level<T = unknown> {
  items: readonly T[];
  next: number;
  readonly more?: AsyncIterator<readonly T[]>;
  stateOf(item: T): State;
}

const listed = (states: readonly State[]): Level<State> => ({
  items: states,
  next: 0,
  stateOf: (state) => state,
});

function streamed<T>(stream: Stream<T>, stateOf: (item: T) => State): Level<T> {
  return { items: [], next: 0, more: stream[Symbol.asyncIterator](), stateOf };
}

/** Every way to meet a goal, or several in turn: depth first, always binding the cheapest variable next. */
export async function* search(
  goal: Goal | readonly Goal[],
  meter: Meter,
  { binding = NOTHING_BOUND, wanted = LARGEST_BATCH, skip }: SearchOptions = {},
): Stream<Binding> {
  const agenda = Agenda.of(goal);
  const levels: Level[] = [listed([{ binding, agenda, unchecked: agenda.join.parts }])];
  let answers: Binding[] = [];
  let owed = wanted;
  while (levels.length > 0) {
    await meter.tick();
    const level = levels.at(-1)!;
    if (level.next === level.items.length) {
      const batch = await level.more?.next();
      if (!batch || batch.done) levels.pop();
      else [level.items, level.next] = [batch.value, 0];
      continue;
    }
    const state = level.stateOf(level.items[level.next++]);
    if (state.agenda) {
      levels.push(await advance(state, state.agenda, wanted, skip));
    } else if (state.seen?.add(state.binding) ?? true) {
      answers.push(state.binding);
      if (--owed !== 0 && answers.length < Math.min(wanted, LARGEST_BATCH)) continue;
      yield answers;
      answers = [];
    }
  }
  yield answers;
}

/** Binds a variable, joins stars, splits a union, runs a stage, or ends. */
async function advance(
  state: State,
  agenda: Agenda,
  wanted: number,
  skip: SearchOptions['skip'],
): Promise<Level> {
  const { binding, seen, unchecked = [] } = state;
  for (const constraint of unchecked) if (!(await isPossible(constraint, binding))) return listed([]);

  const { join, stage } = agenda;
  const unbound = unboundIn(join, binding);
  const estimate = (variable: Variable, cap: number): Promise<number> =>
    join.estimate(variable, binding, cap);
  let best = await cheapest(unbound, estimate, [FEW]);
  const cost = best?.estimate ?? Infinity;
  const open = unbound.length > 0 && cost >= FEW ? agenda.openIn(binding) : [];

  // An uneven union cannot offer its selective variables, so it is split unless another has few values.
  const union = open.find((part) => part instanceof Or && (!part.isEven || cost >= RELUCTANCE.spelling));
  if (union) {
    const shared = seen ?? new Seen();
    const arms = agenda.split(union as Or);
    return listed(arms.map(({ arm, agenda }) => ({ binding, agenda, unchecked: [arm], seen: shared })));
  }
  if (best && cost >= FEW) {
    const joined = await joinStars(state, agenda, open, wanted, skip);
    if (joined) return joined;
    best = await cheapest(unbound, estimate);
  }

  if (best) {
    const variable = best.option;
    const left = unbound.length > 1 || stage ? agenda : undefined;
    return streamed(join.propose(variable, binding, wanted), (term) => ({
      binding: new Map(binding).set(variable, term),
      agenda: left,
      seen,
    }));
  }
  if (!stage) return listed((await conclude(open, binding)) ? [{ binding, seen }] : []);

  // A stage may write, so repeats are dropped before it wherever that is safe.
  if (open.length === 0 && seen && !seen.add(binding)) return listed([]);
  const next = agenda.afterStage();
  const rest = {
    agenda: next.agenda,
    unchecked: [...open, ...next.added],
    seen: open.length > 0 ? seen : undefined,
  };
  return streamed(stage.solve(binding, wanted), (binding) => ({ binding, ...rest }));
}

/** Where every variable has many values, binds at once all those that the columns can join. */
async function joinStars(
  { binding, seen }: State,
  agenda: Agenda,
  open: readonly Constraint[],
  wanted: number,
  skip: SearchOptions['skip'],
): Promise<Level | undefined> {
  const tree = await treeOf(open, binding);
  if (!tree) return undefined;
  if (tree.branches[0].count === 0) return listed([]);
  const [join, unchecked] = [new StarJoin(tree.branches), open.filter((each) => !tree.covers.has(each))];
  const left = unchecked.length > 0 || agenda.stage ? agenda.without(tree.covers) : undefined;
  if (skip && !left && !seen) {
    skip(await join.count());
    return listed([]);
  }
  if (!join.canList) return undefined;
  return streamed(join.solutions(binding, wanted), (binding) => ({ binding, agenda: left, unchecked, seen }));
}

/** Asks them all, so that a negation which fails cannot hide an input that is missing. */
async function conclude(open: readonly Constraint[], binding: Binding): Promise<boolean> {
  let holds = true;
  for (const constraint of open) {
    if (!constraint.conclude) throw unboundInput(unboundIn(constraint, binding));
    if (!(await constraint.conclude(binding))) holds = false;
  }
  return holds;
}
