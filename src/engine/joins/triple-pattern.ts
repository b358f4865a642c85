import type { Ref } from '../../graph/format/document.js';
import type { Snapshot } from '../../graph/read/snapshot.js';
import { distinct, mapBatches, type Stream } from '../../graph/read/streams.js';
import { tripleSlice } from '../../graph/triples/triple-slice.js';
import { byTermKey, RDF_TYPE } from '../../graph/triples/triples.js';
import { ALL, exactly, intersectSets, type RangeSet, setContains } from '../../order-keys/range.js';
import { node, type Term, termKey } from '../../values/term.js';
import type { Binding, Constraint, Variable } from '../constraints/constraint.js';
import { Memo } from '../search/memo.js';
import { inBatches, Probe } from '../search/probe.js';
import { isReady, type Restriction } from './bounded.js';
import { describeOperand, type Operand, valueOf, variablesAmong } from './operand.js';
import { Subjects } from './subjects.js';

export const ANY_OBJECT: RangeSet = [ALL];

const PROBES_KEPT = 256;

/** A whole predicate is counted this far. Beyond it, the number of documents is a good enough estimate. */
const SPARSE = 64;

export interface TripleShape {
  readonly subject: Operand;
  readonly predicate: Operand;
  /** Without it, any object in the ranges will do. */
  readonly object?: Variable;
  /** The `termKey`s that the object must be in. */
  readonly objects: RangeSet;
  /** Set for a slice with bounds. Where it leads a search, the solutions come in the order of its objects. */
  readonly isSlice?: boolean;
  /** How the ranges read in a plan. */
  readonly label?: string;
  /** Restrictions on the object that the rest of the query imposes anyway. They narrow the slice. */
  readonly restrictions?: readonly Restriction[];
}

/**
 * A triple of the instance graph. Subjects come from a slice of the predicate's index;
 * predicates and objects come from the subject's document.
 */
export class TriplePattern implements Constraint {
  readonly variables: readonly Variable[];
  private readonly subjects: Subjects;
  private readonly probes = new Memo<Probe<Ref>>(PROBES_KEPT);

  constructor(
    readonly snapshot: Snapshot,
    readonly shape: TripleShape,
  ) {
    this.variables = variablesAmong([shape.subject, shape.predicate, shape.object]);
    this.subjects = Subjects.of(snapshot);
  }

  narrowedBy(restrictions: readonly Restriction[]): TriplePattern {
    const all = new Set([...(this.shape.restrictions ?? []), ...restrictions]);
    return new TriplePattern(this.snapshot, { ...this.shape, restrictions: [...all] });
  }

  async estimate(variable: Variable, binding: Binding, cap: number): Promise<number> {
    const subject = valueOf(this.shape.subject, binding);
    if (subject) return (await this.valuesFrom(subject, variable, binding)).length;
    if (variable !== this.shape.subject) return Infinity;
    const ranges = this.rangesIn(binding);
    if (ranges !== ANY_OBJECT) return this.probe(binding, ranges).count(cap);
    const enough = Math.min(cap, SPARSE);
    const counted = await this.probe(binding, ranges).count(enough);
    return counted < enough ? counted : Math.max(counted, this.population(binding));
  }

  async *propose(variable: Variable, binding: Binding, wanted: number): Stream<Term> {
    const subject = valueOf(this.shape.subject, binding);
    if (subject) return yield* inBatches(await this.valuesFrom(subject, variable, binding), wanted);
    // Confirming fetches, in one batch, the documents that the next steps would fetch one at a time.
    const isExact = this.shape.predicate !== variable && this.shape.object !== variable;
    const isLast = this.variables.every((other) => other === variable || binding.has(other));
    for await (const refs of this.probe(binding, this.rangesIn(binding)).all(wanted)) {
      yield isExact && isLast ? refs : await this.confirm(variable, binding, refs);
    }
  }

  async confirm(variable: Variable, binding: Binding, candidates: readonly Term[]): Promise<readonly Term[]> {
    const { shape } = this;
    const predicate = this.predicateIn(binding);
    const fits = this.test(variable, binding);
    if (variable === shape.subject) {
      const refs = await this.subjects.resolve(candidates, predicate);
      return refs.filter((ref): ref is Ref => ref !== undefined && fits(ref, ref));
    }
    const subject = valueOf(shape.subject, binding);
    if (!subject) return candidates;
    const [ref] = await this.subjects.resolve([subject], predicate);
    return ref ? candidates.filter((term) => fits(ref, term)) : [];
  }

  async satisfied(binding: Binding): Promise<boolean> {
    const subject = valueOf(this.shape.subject, binding);
    if (!subject) return true;
    const [ref] = await this.subjects.resolve([subject], this.predicateIn(binding));
    return ref !== undefined && this.test(undefined, binding)(ref, ref);
  }

  describe(): string {
    const { subject, predicate, object, label, restrictions = [] } = this.shape;
    const objects = [
      object && `?${object}`,
      label,
      ...restrictions.map((restriction) => restriction.label),
    ].filter(Boolean);
    return `triple_slice(${describeOperand(subject)}, ${describeOperand(predicate)}, ${objects.join(' ')})`;
  }

  /** A predicate that is not a node is given an id that no property has. */
  predicateIn(binding: Binding): string | undefined {
    const predicate = valueOf(this.shape.predicate, binding);
    return predicate && (predicate.kind === 'node' ? predicate.id : '');
  }

  /** The keys that the object can still have. */
  rangesIn(binding: Binding): RangeSet {
    const { object, objects, restrictions = [] } = this.shape;
    const bound = valueOf(object, binding);
    if (bound) return intersectSets(objects, [exactly(termKey(bound))]);
    return restrictions.reduce(
      (ranges, restriction) =>
        isReady(restriction, binding) ? intersectSets(ranges, restriction.ranges(binding)) : ranges,
      objects,
    );
  }

  /** Tells whether a subject has a triple that fits the binding, with the variable as the candidate. */
  private test(variable: Variable | undefined, binding: Binding): (subject: Ref, candidate: Term) => boolean {
    const { shape, subjects } = this;
    const ranges = this.rangesIn(binding);
    const given = this.predicateIn(binding);
    const bound = valueOf(shape.object, binding);
    const boundKey = bound && termKey(bound);
    return (subject, candidate) => {
      const key = variable !== undefined && shape.object === variable ? termKey(candidate) : boundKey;
      if (key !== undefined && !setContains(ranges, key)) return false;
      const holds = (predicate: string): boolean =>
        key === undefined
          ? this.objectsIn(subject, predicate, ranges).length > 0
          : subjects.has(subject, predicate, key);
      if (shape.predicate === variable) return candidate.kind === 'node' && holds(candidate.id);
      return given === undefined ? subjects.predicates(subject).some(holds) : holds(given);
    };
  }

  private objectsIn(subject: Ref, predicate: string, ranges: RangeSet): readonly Term[] {
    const objects = this.subjects.objects(subject, predicate);
    return ranges === ANY_OBJECT ? objects : objects.filter((object) => setContains(ranges, termKey(object)));
  }

  /** The values of the predicate or the object, for a subject. */
  private async valuesFrom(subject: Term, variable: Variable, binding: Binding): Promise<readonly Term[]> {
    const predicate = this.predicateIn(binding);
    const [ref] = this.subjects.knows(subject, predicate)
      ? [subject]
      : await this.subjects.resolve([subject], predicate);
    if (!ref) return [];
    const ranges = this.rangesIn(binding);
    if (predicate !== undefined) return this.objectsIn(ref, predicate, ranges);
    const predicates = this.subjects.predicates(ref);
    const fits = this.test(variable, binding);
    if (variable === this.shape.predicate) return predicates.map(node).filter((term) => fits(ref, term));
    const objects = predicates.flatMap((each) => this.objectsIn(ref, each, ranges));
    return [...byTermKey(objects).values()];
  }

  private probe(binding: Binding, objects: RangeSet): Probe<Ref> {
    const predicate = this.predicateIn(binding);
    const key = JSON.stringify([predicate, objects]);
    return this.probes.obtain(key, () => new Probe((wanted) => this.scan(predicate, objects, wanted)));
  }

  /** The subjects that have such a triple, once each. */
  private scan(predicate: string | undefined, objects: RangeSet, wanted: number): Stream<Ref> {
    const { snapshot, subjects } = this;
    if (predicate === undefined && objects === ANY_OBJECT) return snapshot.byId(ALL, { wanted });
    const { context, classes } = snapshot.schema;
    // A slice would take a bare name for the predicate, but a variable has to hold the node itself.
    if (predicate !== undefined && context.nodeId(predicate) !== predicate) return inBatches([], wanted);
    const refs = mapBatches(tripleSlice(snapshot, { predicate, objects }, { wanted }), (triples) =>
      triples.map((triple) => subjects.learn(triple)),
    );
    const name = predicate && context.nameOf(predicate);
    const repeats = !name || [...classes.values()].some(({ properties }) => properties.get(name)?.many);
    return repeats ? distinct(refs, ({ id }) => id) : refs;
  }

  /** How many documents could have the predicate. */
  private population(binding: Binding): number {
    const { snapshot } = this;
    const name = snapshot.schema.context.nameOf(this.predicateIn(binding) ?? RDF_TYPE);
    return snapshot.catalog.layouts
      .filter(({ type }) => name === RDF_TYPE || type.properties.has(name))
      .reduce((sum, layout) => sum + snapshot.statistics(layout).count, 0);
  }
}
