import { Ref } from '../../graph/format/document.js';
import { refuseEntities } from '../../graph/read/periods.js';
import type { Snapshot } from '../../graph/read/snapshot.js';
import { mapBatches, type Stream } from '../../graph/read/streams.js';
import { ownerOfCell } from '../../graph/triples/list-cells.js';
import { type Term, termKey } from '../../values/term.js';
import { RELUCTANCE } from '../search/cheapest.js';
import { type Binding, type Constraint, unboundIn, type Variable } from '../constraints/constraint.js';
import { Memo } from '../search/memo.js';
import { describeOperand, type Operand, valueOf, variablesAmong } from './operand.js';
import { followsCells, type PathPattern, reversed } from './path-automaton.js';
import { PathWalker } from './path-walker.js';
import { Probe } from '../search/probe.js';

const WALKS_KEPT = 32;
/** The estimate for a walk that is too costly to count. */
const EVERY_LIST = 1e9;

/** One direction of a path, and what is known of where it leads. */
class Direction {
  readonly walker: PathWalker;
  private readonly probes = new Memo<Probe<Term>>(WALKS_KEPT);
  private readonly walks = new Memo<{ keys: Set<string>; rest?: AsyncIterator<readonly Term[]> }>(WALKS_KEPT);

  constructor(
    private readonly snapshot: Snapshot,
    pattern: PathPattern,
  ) {
    this.walker = new PathWalker(snapshot, pattern);
  }

  from(start: Term): Probe<Term> {
    return this.probes.obtain(termKey(start), () => new Probe(() => this.walker.ends(start)));
  }

  /** Walks no further than it must to find the end, and goes on from there when asked for another. */
  async leads(start: Term, end: Term): Promise<boolean> {
    const walk = this.walks.obtain(termKey(start), () => ({
      keys: new Set(),
      rest: this.walker.ends(start)[Symbol.asyncIterator](),
    }));
    const key = termKey(end);
    while (walk.rest && !walk.keys.has(key)) {
      const batch = await walk.rest.next();
      if (batch.done) walk.rest = undefined;
      else for (const term of batch.value) walk.keys.add(termKey(term));
    }
    if (walk.keys.has(key)) return true;
    if (end.kind === 'node' && !(end instanceof Ref)) await refuseEntities(this.snapshot, [end.id]);
    return false;
  }
}

/** Holds when a path pattern leads from the subject to the object. It walks from whichever is bound. */
export class Reachable implements Constraint {
  readonly variables: readonly Variable[];
  private readonly forward: Direction;
  private readonly backward: Direction;

  constructor(
    snapshot: Snapshot,
    private readonly subject: Operand,
    private readonly pattern: PathPattern,
    private readonly object: Operand,
  ) {
    this.variables = variablesAmong([subject, object]);
    this.forward = new Direction(snapshot, pattern);
    this.backward = new Direction(snapshot, reversed(pattern));
  }

  estimate(variable: Variable, binding: Binding, cap: number): number | Promise<number> {
    const { direction, start } = this.towards(variable, binding);
    if (start) return this.scansLists(direction, start) ? EVERY_LIST : direction.from(start).count(cap);
    return variable === this.subject ? RELUCTANCE.guess : Infinity;
  }

  propose(variable: Variable, binding: Binding, wanted: number): Stream<Term> {
    const { direction, start } = this.towards(variable, binding);
    if (start) return direction.from(start).all(wanted);
    return mapBatches(this.forward.walker.starts(), (terms) => this.confirm(variable, binding, terms));
  }

  async confirm(variable: Variable, binding: Binding, candidates: readonly Term[]): Promise<readonly Term[]> {
    if (unboundIn(this, binding).length > 1) return candidates;
    const { direction, start } = this.towards(variable, binding);
    const turns = start && this.scansLists(direction, start);
    const kept: Term[] = [];
    for (const term of candidates)
      if (await (turns ? this.forward.leads(term, start) : direction.leads(start ?? term, term)))
        kept.push(term);
    return kept;
  }

  satisfied(binding: Binding): boolean | Promise<boolean> {
    const [start, end] = [valueOf(this.subject, binding), valueOf(this.object, binding)];
    return !start || !end || this.forward.leads(start, end);
  }

  describe(): string {
    return `path(${describeOperand(this.subject)}, ${describeOperand(this.object)})`;
  }

  /** A walk back from a cell stays in one list. From anywhere else, such as `rdf:nil`, it may read them all. */
  private scansLists(direction: Direction, start: Term): boolean {
    const isCell = start.kind === 'node' && ownerOfCell(start.id) !== undefined;
    return direction === this.backward && !isCell && followsCells(this.pattern);
  }

  private towards(variable: Variable, binding: Binding): { direction: Direction; start: Term | undefined } {
    return variable === this.object
      ? { direction: this.forward, start: valueOf(this.subject, binding) }
      : { direction: this.backward, start: valueOf(this.object, binding) };
  }
}
