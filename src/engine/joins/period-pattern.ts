import type { Doc } from '../../graph/format/document.js';
import { periodsOf, refuseEntities } from '../../graph/read/periods.js';
import type { Snapshot } from '../../graph/read/snapshot.js';
import { mapBatches, type Stream } from '../../graph/read/streams.js';
import { RDF_TYPE } from '../../graph/triples/triples.js';
import type { Term } from '../../values/term.js';
import { nowOf } from '../clock.js';
import type { Binding, Constraint, Variable } from '../constraints/constraint.js';
import { periodFor } from '../periods/nearest-period.js';
import { heldFor } from '../periods/period-links.js';
import { Memo } from '../search/memo.js';
import { describeOperand, type Operand, valueOf, variablesAmong } from './operand.js';
import { Subjects } from './subjects.js';
import { TriplePattern, type TripleShape } from './triple-pattern.js';

const ENTITIES_KEPT = 50_000;

/**
 * A triple whose object may be a period. The stored triple holds the entity, which is the subject of no triple, so this
 * binds the object to the period that the link gives. Other objects are as they are stored.
 */
export class PeriodPattern implements Constraint {
  readonly variables: readonly Variable[];
  /** The variable that `stored` has for its object. No solution holds it. */
  private readonly held: Variable;
  private readonly stored: TriplePattern;
  private readonly periods = new Memo<Promise<Doc[]>>(ENTITIES_KEPT);

  constructor(
    private readonly snapshot: Snapshot,
    private readonly shape: Pick<TripleShape, 'subject' | 'predicate' | 'objects'>,
    private readonly object: Operand,
  ) {
    const { subject, predicate, objects } = shape;
    this.variables = variablesAmong([subject, predicate, object]);
    this.held = `\0${describeOperand(object)}`;
    this.stored = new TriplePattern(snapshot, { subject, predicate, objects, object: this.held });
  }

  async estimate(variable: Variable, binding: Binding, cap: number): Promise<number> {
    return this.stored.estimate(this.storedName(variable), await this.asStored(binding), cap);
  }

  async *propose(variable: Variable, binding: Binding, wanted: number): Stream<Term> {
    const name = this.storedName(variable);
    yield* mapBatches(this.stored.propose(name, await this.asStored(binding), wanted), (terms) => {
      if (name !== this.held) return this.keep(variable, binding, terms);
      const subject = valueOf(this.shape.subject, binding)!;
      return Promise.all(terms.map((term) => this.follow(subject, term)));
    });
  }

  async confirm(variable: Variable, binding: Binding, candidates: readonly Term[]): Promise<readonly Term[]> {
    const isStored = this.storedName(variable) === variable;
    const possible = isStored
      ? await this.stored.confirm(variable, await this.asStored(binding), candidates)
      : candidates;
    return this.keep(variable, binding, possible);
  }

  async satisfied(binding: Binding): Promise<boolean> {
    const stored = await this.asStored(binding);
    if (!(await this.stored.satisfied(stored))) return false;
    const [subject, object] = [valueOf(this.shape.subject, binding), valueOf(this.object, binding)];
    if (!subject || object?.kind !== 'node') return true;
    const given = await this.follow(subject, stored.get(this.held)!);
    return given.kind === 'node' && given.id === object.id;
  }

  describe(): string {
    const { subject, predicate } = this.shape;
    return `period_link(${[subject, predicate, this.object].map(describeOperand).join(', ')})`;
  }

  private storedName(variable: Variable): Variable {
    return this.stored.variables.includes(variable) ? variable : this.held;
  }

  private async asStored(binding: Binding): Promise<Binding> {
    const object = valueOf(this.object, binding);
    if (!object) return binding;
    const held = heldFor(this.snapshot.schema, object);
    if (held === object && held.kind === 'node' && (await this.periodsOf(held.id)).length > 0)
      await refuseEntities(this.snapshot, [held.id]);
    return new Map(binding).set(this.held, held);
  }

  private async keep(variable: Variable, binding: Binding, candidates: readonly Term[]): Promise<Term[]> {
    const kept: Term[] = [];
    for (const term of candidates)
      if (await this.satisfied(new Map(binding).set(variable, term))) kept.push(term);
    return kept;
  }

  /** The object of a subject's triple, given what is stored there. */
  private async follow(subject: Term, held: Term): Promise<Term> {
    const periods = held.kind === 'node' ? await this.periodsOf(held.id) : [];
    if (periods.length === 0) return held;
    const [linking] = await Subjects.of(this.snapshot).resolve([subject], RDF_TYPE);
    return periodFor(periods, linking, {}, nowOf(this.snapshot.meter))!;
  }

  private periodsOf(id: string): Promise<Doc[]> {
    return this.periods.obtain(id, async () => (await periodsOf(this.snapshot, [id]))[0]);
  }
}
