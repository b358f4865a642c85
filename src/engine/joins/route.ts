import { Doc } from '../../graph/format/document.js';
import { holds } from '../../time/allen.js';
import { DISTANT_FUTURE, DISTANT_PAST } from '../../time/instant.js';
import { isPlaced, type Span } from '../../time/span.js';
import { type Term, termKey } from '../../values/term.js';
import type { View } from '../view.js';
import { farEnd, MOST_STEPS, type PathWalker, tooFar } from './path-walker.js';
import { Subjects } from './subjects.js';

export interface Route {
  /** The documents that it passes, both ends included. */
  readonly docs: readonly Doc[];
  /** The time that those with spans have in common, if they have any. */
  readonly held: Span | undefined;
}

/** How far one route has got. */
interface Arrival {
  readonly at: Term;
  readonly state: number;
  readonly previous?: Arrival;
  doc?: Doc;
  held?: Span;
}

const ALWAYS: Span = { start: DISTANT_PAST, end: DISTANT_FUTURE };

function common(a: Span | undefined, b: Span): Span | undefined {
  if (!a || !holds(a, 'intersects', b)) return undefined;
  return { start: a.start > b.start ? a.start : b.start, end: a.end < b.end ? a.end : b.end };
}

/** A route with the fewest edges, by a search in order of length. With `isSimultaneous`, only one that is `held` counts. */
export async function findRoute(
  view: View,
  walker: PathWalker,
  [from, to]: readonly [Doc, Doc],
  isSimultaneous: boolean,
): Promise<Route | undefined> {
  /** For each node and state, the times that earlier arrivals held. A later one adds nothing unless it holds some other time. */
  const seen = new Map<string, Span[]>();
  let steps = 0;
  const isNew = ({ at, state, held }: Arrival): boolean => {
    const [key, time] = [`${state} ${termKey(at)}`, isSimultaneous ? held : ALWAYS];
    const earlier = seen.get(key) ?? [];
    if (!time || earlier.some((each) => holds(time, 'within', each))) return false;
    seen.set(key, [...earlier, time]);
    return true;
  };

  for (let arrivals: Arrival[] = [{ at: from, state: 0 }]; arrivals.length > 0;) {
    const refs = await Subjects.of(walker.snapshot).resolve(arrivals.map(({ at }) => at));
    const frontier = new Map<number, Map<string, Arrival[]>>();
    for (const [i, arrival] of arrivals.entries()) {
      await view.meter.tick();
      const doc = (arrival.doc = refs[i] instanceof Doc ? refs[i] : undefined);
      const before = arrival.previous ? arrival.previous.held : ALWAYS;
      arrival.held = doc && isPlaced(doc) ? common(before, view.spanOf(doc)) : before;
      if ((doc && !view.shows(doc)) || !isNew(arrival)) continue;
      if (doc?.id === to.id && walker.automaton.transitionsFrom(arrival.state).accepts)
        return routeTo(arrival);
      const ofState = frontier.get(arrival.state) ?? new Map<string, Arrival[]>();
      frontier.set(
        arrival.state,
        ofState.set(termKey(arrival.at), [...(ofState.get(termKey(arrival.at)) ?? []), arrival]),
      );
    }
    arrivals = [];
    for (const [state, byNode] of frontier) {
      for (const { step, to: next } of walker.automaton.transitionsFrom(state).moves) {
        for await (const edges of walker.edges(
          [...byNode.values()].map(([{ at }]) => at),
          step,
        )) {
          for (const edge of edges)
            for (const previous of byNode.get(termKey(step.inverse ? edge.object : edge.subject)) ?? [])
              arrivals.push({ at: farEnd(edge, step), state: next, previous });
          if (steps + arrivals.length > MOST_STEPS) throw tooFar();
        }
      }
    }
    steps += arrivals.length;
  }
  return undefined;
}

function routeTo(last: Arrival): Route {
  const docs: Doc[] = [];
  for (let arrival: Arrival | undefined = last; arrival; arrival = arrival.previous)
    if (arrival.doc) docs.push(arrival.doc);
  return { docs: docs.reverse(), held: last.held };
}
