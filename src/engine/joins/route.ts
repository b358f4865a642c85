import { Doc, type Ref } from '../../graph/format/document.js';
import { RDF_TYPE } from '../../graph/triples/triples.js';
import { holds } from '../../time/allen.js';
import { DISTANT_FUTURE, DISTANT_PAST } from '../../time/instant.js';
import { isPlaced, type Span } from '../../time/span.js';
import { type Term, termKey } from '../../values/term.js';
import type { View } from '../view.js';
import type { Move } from './path-automaton.js';
import { farEnd, MOST_STEPS, type PathWalker, tooFar } from './path-walker.js';
import { Subjects } from './subjects.js';

export interface Route {
  /** The documents that it passes, both ends included. */
  readonly docs: readonly Ref[];
  /** The time that those with spans have in common, if they have any. */
  readonly held: Span | undefined;
}

/** A node that a search has come to, and the state of the pattern's automaton there. */
interface Step {
  readonly at: Term;
  readonly state: number;
  readonly previous?: Arrival;
}

/** A step to a node that the view shows. */
interface Arrival extends Step {
  readonly doc: Ref | undefined;
  readonly held: Span | undefined;
}

const ALWAYS: Span = { start: DISTANT_PAST, end: DISTANT_FUTURE };

function common(a: Span | undefined, b: Span | undefined): Span | undefined {
  if (a === ALWAYS) return b && { start: b.start, end: b.end };
  if (!a || !b || !holds(a, 'intersects', b)) return undefined;
  return { start: a.start > b.start ? a.start : b.start, end: a.end < b.end ? a.end : b.end };
}

const placeOf = ({ state, at }: Step): string => `${state} ${termKey(at)}`;

/** A search from one end of a route, in order of length. */
class Search {
  /** The arrivals at each node in each state. A later one is kept only if it holds some time that no earlier one does. */
  readonly arrivals = new Map<string, Arrival[]>();
  /** The arrivals that have not been followed further. */
  frontier: Arrival[] = [];
  steps = 0;

  constructor(
    private readonly view: View,
    private readonly walker: PathWalker,
    private readonly movesFrom: (state: number) => readonly Move[],
    private readonly isSimultaneous: boolean,
  ) {}

  /** Follows every edge from the frontier, and yields the new arrivals as it finds them. */
  async *advance(): AsyncGenerator<Arrival[]> {
    const byState = new Map<number, Map<string, Arrival[]>>();
    for (const arrival of this.frontier.splice(0)) {
      if (!byState.has(arrival.state)) byState.set(arrival.state, new Map());
      append(byState.get(arrival.state)!, termKey(arrival.at), arrival);
    }
    for (const [state, byNode] of byState) {
      const nodes = [...byNode.values()].map(([{ at }]) => at);
      for (const { step, to } of this.movesFrom(state)) {
        for await (const edges of this.walker.edges(nodes, step)) {
          const steps: Step[] = [];
          for (const edge of edges) {
            for (const previous of byNode.get(termKey(step.inverse ? edge.object : edge.subject)) ?? [])
              steps.push({ at: farEnd(edge, step), state: to, previous });
            if (this.steps + steps.length > MOST_STEPS) throw tooFar();
          }
          yield await this.take(steps);
        }
      }
    }
  }

  /** Adds to the frontier those of some steps that lead somewhere new, and returns their arrivals. */
  async take(steps: readonly Step[]): Promise<Arrival[]> {
    const { view, arrivals } = this;
    this.steps += steps.length;
    // An index entry gives a document's type and stored span, so the document is read only if the view needs more.
    const needed = view.dayShift || view.valid ? undefined : RDF_TYPE;
    const refs = await Subjects.of(this.walker.snapshot).resolve(
      steps.map(({ at }) => at),
      needed,
    );
    const known = this.frontier.length;
    for (const [i, step] of steps.entries()) {
      const pause = view.meter.tick();
      if (pause) await pause;
      const [doc, place] = [refs[i], placeOf(step)];
      const before = step.previous ? step.previous.held : ALWAYS;
      const held =
        doc && isPlaced(doc) ? common(before, doc instanceof Doc ? view.spanOf(doc) : doc) : before;
      const earlier = arrivals.get(place);
      const isNew = this.isSimultaneous
        ? held && !earlier?.some((each) => holds(held, 'within', each.held!))
        : !earlier;
      if (!isNew || (doc instanceof Doc && !view.shows(doc))) continue;
      const arrival = { at: step.at, state: step.state, previous: step.previous, doc, held };
      append(arrivals, place, arrival);
      this.frontier.push(arrival);
    }
    return this.frontier.slice(known);
  }
}

/**
 * A route with the fewest edges, from any document in `from` to any in `to`. With `isSimultaneous`, only one that is
 * `held` counts. The searches from the two ends take turns, one edge further at a time, so each goes about half of the
 * way and the first meeting is a shortest route.
 */
export async function findRoute(
  view: View,
  walker: PathWalker,
  [from, to]: readonly [from: readonly Term[], to: readonly Term[]],
  isSimultaneous: boolean,
): Promise<Route | undefined> {
  const { automaton } = walker;
  const forward = new Search(view, walker, (state) => automaton.transitionsFrom(state).moves, isSimultaneous);
  const backward = new Search(view, walker, (state) => automaton.movesInto(state), isSimultaneous);

  function routeThrough(arrivals: readonly Arrival[], search: Search): Route | undefined {
    const other = search === forward ? backward : forward;
    for (const arrival of arrivals) {
      const met = other.arrivals
        .get(placeOf(arrival))
        ?.find(({ held }) => !isSimultaneous || common(held, arrival.held));
      if (!met) continue;
      const [first, second] = search === forward ? [arrival, met] : [met, arrival];
      const docs = [...trailOf(first).reverse(), ...trailOf(second.previous)];
      return { docs, held: common(first.held, second.held) };
    }
    return undefined;
  }

  await backward.take(automaton.acceptingStates().flatMap((state) => to.map((at) => ({ at, state }))));
  let route = routeThrough(await forward.take(from.map((at) => ({ at, state: 0 }))), forward);
  while (!route && forward.frontier.length > 0 && backward.frontier.length > 0) {
    const search = forward.steps <= backward.steps ? forward : backward;
    for await (const arrivals of search.advance()) if ((route = routeThrough(arrivals, search))) break;
  }
  return route;
}

/** The documents from an arrival back to where its search began. */
function trailOf(last: Arrival | undefined): Ref[] {
  const docs: Ref[] = [];
  for (let arrival = last; arrival; arrival = arrival.previous) if (arrival.doc) docs.push(arrival.doc);
  return docs;
}

function append(lists: Map<string, Arrival[]>, key: string, arrival: Arrival): void {
  if (!lists.get(key)?.push(arrival)) lists.set(key, [arrival]);
}
