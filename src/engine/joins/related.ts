import { Ref } from '../../graph/format/document.js';
import type { Layout } from '../../graph/format/layout.js';
import type { Snapshot } from '../../graph/read/snapshot.js';
import { distinct, mapBatches, type Stream } from '../../graph/read/streams.js';
import { scanSlice } from '../../graph/slices/slice.js';
import { converseOf, regionOf, type Relation } from '../../time/allen.js';
import { isFiniteInstant } from '../../time/instant.js';
import { formatInstant } from '../../time/iso.js';
import {
  EVERYWHERE,
  inRegion,
  intersectRegions,
  PLACED,
  pointsIn,
  type Region,
  withEndpoint,
} from '../../time/region.js';
import { isPlaced, point, type Span } from '../../time/span.js';
import { DATE_TIME } from '../../values/datatypes.js';
import { literal, type Term, termKey } from '../../values/term.js';
import {
  type Binding,
  type Constraint,
  unboundIn,
  unboundInput,
  type Variable,
} from '../constraints/constraint.js';
import { RELUCTANCE } from '../search/cheapest.js';
import { Memo } from '../search/memo.js';
import { Probe } from '../search/probe.js';
import type { IsA } from './is-a.js';
import { describeOperand, type Operand, valueOf, variablesAmong } from './operand.js';
import { spanOfTerm } from './span-of-term.js';
import { Subjects } from './subjects.js';

/** A document's span, one end of that span, or a time that is given as a value. */
export interface Side {
  readonly operand: Operand;
  readonly as: 'span' | 'start' | 'end' | 'time';
}

/** The spans of the documents whose side is in a region. */
const spansWith = ({ as }: Side, region: Region): Region =>
  intersectRegions(as === 'start' || as === 'end' ? withEndpoint(as, pointsIn(region)) : region, PLACED);

const PROBES_KEPT = 64;

/** One of Allen's relations between two sides. With either side bound, the other comes from the time indexes. */
export class Related implements Constraint {
  readonly variables: readonly Variable[];
  private readonly probes = new Memo<Probe<Ref>>(PROBES_KEPT);

  constructor(
    readonly snapshot: Snapshot,
    private readonly left: Side,
    private readonly relation: Relation,
    private readonly right: Side,
    /** Classes that the rest of the query demands anyway. Only their indexes are read. */
    private readonly classes: readonly IsA[] = [],
  ) {
    this.variables = variablesAmong([left.operand, right.operand]);
  }

  narrowedBy(classes: readonly IsA[]): Related {
    return new Related(this.snapshot, this.left, this.relation, this.right, [...this.classes, ...classes]);
  }

  async estimate(variable: Variable, binding: Binding, cap: number): Promise<number> {
    const side = this.sideOf(variable);
    const region = await this.regionFor(side, binding);
    if (side.as === 'time') return region ? RELUCTANCE.guess : Infinity;
    if (region) return this.probe(side, region).count(cap);
    return this.layoutsFor(variable).reduce((sum, layout) => sum + this.snapshot.statistics(layout).count, 0);
  }

  async *propose(variable: Variable, binding: Binding, wanted: number): Stream<Term> {
    const side = this.sideOf(variable);
    const region = await this.regionFor(side, binding);
    if (side.as === 'time') {
      if (!region) throw unboundInput([variable]);
      yield* distinct(this.instants(variable, region, wanted), termKey);
    } else {
      const refs = this.probe(side, region ?? EVERYWHERE).all(wanted);
      yield* region ? refs : mapBatches(refs, (batch) => this.confirm(variable, binding, batch));
    }
  }

  async confirm(variable: Variable, binding: Binding, candidates: readonly Term[]): Promise<readonly Term[]> {
    const side = this.sideOf(variable);
    const region = await this.regionFor(side, binding);
    if (!region && unboundIn(this, binding).length > 1) return candidates;
    const spans = await this.spans(side, candidates);
    if (region) return candidates.filter((_, i) => spans[i] && inRegion(region, spans[i]));
    const rights = await this.spans(this.right, candidates);
    return candidates.filter((_, i) => this.holds(spans[i], rights[i]));
  }

  async satisfied(binding: Binding): Promise<boolean> {
    if (unboundIn(this, binding).length > 0) return true;
    return this.holds(await this.spanIn(this.left, binding), await this.spanIn(this.right, binding));
  }

  /** If a document is its only unbound variable, where that document's span must be. */
  async spansOf(variable: Variable, binding: Binding): Promise<Region | undefined> {
    const side = this.sideOf(variable);
    const region = side.operand === variable && side.as !== 'time' && (await this.regionFor(side, binding));
    return region ? spansWith(side, region) : undefined;
  }

  /** If it relates the whole spans of two documents in a snapshot, how the first stands to the second. */
  between(first: Variable, second: Variable, snapshot: Snapshot | undefined): Relation | undefined {
    const { left, relation, right } = this;
    if (snapshot !== this.snapshot || left.as !== 'span' || right.as !== 'span') return undefined;
    if (left.operand === first && right.operand === second) return relation;
    return left.operand === second && right.operand === first ? converseOf(relation) : undefined;
  }

  describe(): string {
    const print = ({ operand, as }: Side): string =>
      describeOperand(operand) + (as === 'time' ? '' : as === 'span' ? '.when' : `.when.${as}`);
    return `triple_slice(${print(this.left)}, ${this.relation}, ${print(this.right)})`;
  }

  private holds(left: Span | undefined, right: Span | undefined): boolean {
    return left !== undefined && right !== undefined && inRegion(regionOf(this.relation, right), left);
  }

  private sideOf(variable: Variable): Side {
    return this.left.operand === variable ? this.left : this.right;
  }

  /** Where one side must be, once the other is bound. */
  private async regionFor(side: Side, binding: Binding): Promise<Region | undefined> {
    const other = side === this.left ? this.right : this.left;
    if (!valueOf(other.operand, binding)) return undefined;
    const span = await this.spanIn(other, binding);
    return span ? regionOf(side === this.left ? this.relation : converseOf(this.relation), span) : [];
  }

  private async spanIn(side: Side, binding: Binding): Promise<Span | undefined> {
    return (await this.spans(side, [valueOf(side.operand, binding)!]))[0];
  }

  /** What each term stands for on a side, or undefined where it has no place in time. */
  private async spans({ as }: Side, terms: readonly Term[]): Promise<(Span | undefined)[]> {
    if (as === 'time') return terms.map((term) => spanOfTerm(term, this.snapshot.schema.zone));
    const refs = terms.every((term) => term instanceof Ref)
      ? terms
      : await Subjects.of(this.snapshot).resolve(terms);
    return refs.map((ref) => (!ref || !isPlaced(ref) ? undefined : as === 'span' ? ref : point(ref[as])));
  }

  private layoutsFor(variable: Operand): Layout[] {
    const classes = this.classes.filter(({ variables }) => variables[0] === variable);
    return this.snapshot.catalog.layouts.filter(
      (layout) => layout.type.placement && classes.every(({ layouts }) => layouts.includes(layout)),
    );
  }

  /** The documents whose span, or whose given end, is in the region. */
  private probe(side: Side, region: Region): Probe<Ref> {
    const [{ operand }, spans] = [side, spansWith(side, region)];
    const scan = (wanted: number): Stream<Ref> =>
      scanSlice(this.snapshot, { layouts: this.layoutsFor(operand), region: spans }, { wanted });
    return this.probes.obtain(JSON.stringify([operand, spans]), () => new Probe(scan));
  }

  /** The instants in the region at which some document starts or ends. */
  private async *instants(operand: Variable, region: Region, wanted: number): Stream<Term> {
    for (const as of ['start', 'end'] as const) {
      yield* mapBatches(this.probe({ operand, as }, region).all(wanted), (refs) =>
        refs
          .filter((ref) => isFiniteInstant(ref[as]))
          .map((ref) => literal(DATE_TIME, formatInstant(ref[as]))),
      );
    }
  }
}
