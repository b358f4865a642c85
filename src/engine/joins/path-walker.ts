import { MeanwhileError } from '../../errors.js';
import { Ref } from '../../graph/format/document.js';
import { layoutsWithPeriods, periodsOf, refuseEntities } from '../../graph/read/periods.js';
import type { Snapshot } from '../../graph/read/snapshot.js';
import { collect, distinct, mapBatches, type Stream } from '../../graph/read/streams.js';
import { tripleSlice } from '../../graph/triples/triple-slice.js';
import { byTermKey, type Triple } from '../../graph/triples/triples.js';
import { ALL, exactly, union } from '../../order-keys/range.js';
import { holds } from '../../time/allen.js';
import type { DayShift } from '../../time/day-shift.js';
import { isPlaced } from '../../time/span.js';
import { type RdfTerm, type Term, termKey } from '../../values/term.js';
import { nowOf } from '../clock.js';
import { spanUnder } from '../dates/shifted-span.js';
import { periodFor } from '../periods/nearest-period.js';
import { heldFor } from '../periods/period-links.js';
import { Memo } from '../search/memo.js';
import { CellEdges } from './cell-edges.js';
import { PathAutomaton, type PathPattern, type PathStep } from './path-automaton.js';
import { inBatches } from '../search/probe.js';
import { Subjects } from './subjects.js';

export const MOST_STEPS = 1_000_000;
const FRONTIER_BATCH = 256;
const EDGE_LISTS_KEPT = 10_000;

/** One way through the graph. Its edges are in the order walked, each as it is stored. */
export interface Walk {
  readonly end: Term;
  readonly edges: readonly Triple[];
}

/** Which of some terms a path may pass through. */
export type Admit = (terms: readonly Term[]) => Promise<Term[]>;

/** How far a route has got: a node, the automaton's state there, and the edge that led to it. */
interface Position {
  readonly at: Term;
  readonly state: number;
  readonly via?: Triple;
}

export function tooFar(): MeanwhileError {
  const message = 'A path may take 1,000,000 steps from one start at most. Bound its repetitions.';
  return new MeanwhileError('LIMIT_EXCEEDED', message);
}

export const farEnd = (edge: Triple, { inverse }: PathStep): RdfTerm =>
  inverse ? edge.subject : edge.object;

/** Follows one pattern through a snapshot. */
export class PathWalker {
  readonly automaton: PathAutomaton;
  private readonly edgeLists = new Memo<Promise<Triple[]>>(EDGE_LISTS_KEPT);
  private readonly cellEdges = new Map<string, CellEdges>();

  constructor(
    readonly snapshot: Snapshot,
    pattern: PathPattern,
    /** Set if dates are placed in a zone that is not the store's. */
    private readonly shift?: DayShift,
  ) {
    this.automaton = new PathAutomaton(pattern);
  }

  /** Everything in the graph from which the pattern might lead somewhere, once each. */
  starts(): Stream<Term> {
    const { snapshot } = this;
    const { moves, accepts } = this.automaton.transitionsFrom(0);
    const edgesOf = (step: PathStep): Stream<Triple> =>
      this.toPeriods(this.cellsOf(step)?.all() ?? tripleSlice(snapshot, { predicate: step.predicate }));
    async function* all(): Stream<Term> {
      if (accepts) yield* snapshot.byId(ALL);
      for (const { step } of moves) {
        yield* mapBatches(edgesOf(step), (edges) =>
          edges.map((edge) => (step.inverse ? edge.object : edge.subject)),
        );
      }
    }
    return distinct(all(), termKey);
  }

  /**
   * Where the pattern leads, once each: a batch for no steps, one for one step, and so on.
   * It visits a node once in each state, so cycles end.
   */
  ends(start: Term, admit?: Admit): Stream<Term> {
    return distinct(this.spread(start, admit), termKey);
  }

  /** Every route that never comes to the same node at the same place in the pattern twice. Depth first. */
  async *walks(start: Term): Stream<Walk> {
    const visiting = new Set<string>();
    const trail: { key: string; position?: Position; next: Position[] }[] = [
      { key: '', next: [{ at: start, state: 0 }] },
    ];
    for (let steps = 0; trail.length > 0;) {
      await this.snapshot.meter.tick();
      const position = trail.at(-1)!.next.pop();
      if (!position) {
        visiting.delete(trail.pop()!.key);
        continue;
      }
      const key = `${position.state} ${termKey(position.at)}`;
      if (++steps > MOST_STEPS) throw tooFar();
      if (visiting.has(key)) continue;
      visiting.add(key);
      const next: Position[] = [];
      trail.push({ key, position, next });
      const { moves, accepts } = this.automaton.transitionsFrom(position.state);
      if (accepts) yield [{ end: position.at, edges: trail.flatMap((each) => each.position?.via ?? []) }];
      for (const { step, to } of moves) {
        const edges = await this.edgeLists.obtain(JSON.stringify([step, termKey(position.at)]), () =>
          collect(this.edges([position.at], step)),
        );
        for (const via of edges) next.push({ at: farEnd(via, step), state: to, via });
      }
      next.reverse();
    }
  }

  private async *spread(start: Term, admit?: Admit): Stream<Term> {
    const visited = new Set<string>();
    for (let frontier = new Map([[0, [start]]]); frontier.size > 0;) {
      if (admit) for (const [state, terms] of frontier) frontier.set(state, await admit(terms));
      yield [...frontier].flatMap(([state, terms]) =>
        this.automaton.transitionsFrom(state).accepts ? terms : [],
      );
      const next = new Map<number, Term[]>();
      for (const [state, terms] of frontier) {
        for (const { step, to } of this.automaton.transitionsFrom(state).moves) {
          for await (const edges of this.edges(terms, step)) {
            await this.snapshot.meter.tick();
            for (const edge of edges) {
              const term = farEnd(edge, step);
              if (visited.size === visited.add(`${to} ${termKey(term)}`).size) continue;
              if (!next.has(to)) next.set(to, []);
              next.get(to)!.push(term);
            }
            if (visited.size > MOST_STEPS) throw tooFar();
          }
        }
      }
      frontier = next;
    }
  }

  private cellsOf({ cells, predicate }: PathStep): CellEdges | undefined {
    if (!cells || predicate === undefined) return undefined;
    if (!this.cellEdges.has(predicate))
      this.cellEdges.set(predicate, new CellEdges(this.snapshot, predicate));
    return this.cellEdges.get(predicate);
  }

  /** The edges by which a step can leave some terms. */
  async *edges(from: readonly Term[], step: PathStep): Stream<Triple> {
    const { snapshot } = this;
    if (!this.hasPeriods) return yield* this.storedEdges(from, step);
    if (!step.inverse) return yield* this.toPeriods(this.storedEdges(from, step));
    await refuseEntities(
      snapshot,
      from.flatMap((term) => (term.kind === 'node' ? term.id : [])),
    );
    const left = new Set(from.map(termKey));
    const held = [...byTermKey(from.map((term) => heldFor(snapshot.schema, term))).values()];
    for await (const edges of this.toPeriods(this.storedEdges(held, step)))
      yield edges.filter(({ object }) => left.has(termKey(object)));
  }

  private get hasPeriods(): boolean {
    return layoutsWithPeriods(this.snapshot.catalog.layouts).length > 0;
  }

  /** A link to an entity is an edge to each period that the document meets. If it meets none, it leads to the nearest. */
  private toPeriods(stored: Stream<Triple>): Stream<Triple> {
    const { snapshot, shift } = this;
    if (!this.hasPeriods) return stored;
    return mapBatches(stored, async (edges) => {
      const periods = await periodsOf(
        snapshot,
        edges.map(({ object }) => (object.kind === 'node' ? object.id : '')),
      );
      const linking = edges.map(({ subject }) => subject);
      // Only a document's values say which of its ends are dates.
      const subjects = shift ? await Subjects.of(snapshot).resolve(linking) : linking;
      return edges.flatMap((edge, i) => {
        if (periods[i].length === 0) return edge;
        const subject = subjects[i];
        const placed = subject instanceof Ref && isPlaced(subject) ? subject : undefined;
        const met = periods[i].filter(
          (period) => !placed || holds(spanUnder(placed, shift), 'intersects', spanUnder(period, shift)),
        );
        const objects =
          met.length > 0 ? met : [periodFor(periods[i], placed, { shift }, nowOf(snapshot.meter))!];
        return objects.map((object) => ({ ...edge, object }));
      });
    });
  }

  private async *storedEdges(from: readonly Term[], step: PathStep): Stream<Triple> {
    const { predicate, inverse } = step;
    const cells = this.cellsOf(step);
    const subjects = Subjects.of(this.snapshot);
    for await (const terms of inBatches(from, FRONTIER_BATCH)) {
      if (cells) {
        yield* inverse ? cells.to(terms) : cells.from(terms);
        continue;
      }
      if (inverse) {
        const objects = union(terms.map((term) => exactly(termKey(term))));
        yield* tripleSlice(this.snapshot, { predicate, objects });
        continue;
      }
      const refs = (await subjects.resolve(terms, predicate)).filter((ref) => ref !== undefined);
      yield refs.flatMap((subject) =>
        (predicate === undefined ? subjects.predicates(subject) : [predicate]).flatMap((each) =>
          subjects.objects(subject, each).map((object) => ({ subject, predicate: each, object })),
        ),
      );
    }
  }
}
