import type { GraphQLResolveInfo } from 'graphql';
import type { WantedOfBuckets } from '../../engine/aggregate/buckets.js';
import type { GroupRequest } from '../../engine/aggregate/groups.js';
import type { Statistic } from '../../engine/aggregate/tally.js';
import { Timing } from '../../engine/aggregate/timing.js';
import type { Field } from '../../engine/columns/field.js';
import { badInput, type MeanwhileError } from '../../errors.js';
import type { ClassType } from '../../model/types.js';
import { bucketEdges } from '../../time/buckets.js';
import { parseDuration } from '../../time/duration.js';
import type { Instant } from '../../time/instant.js';
import { checkRoundedWindow } from '../../time/relative.js';
import type { Scope } from '../execution/scope.js';
import { DURATION_FIELD, fieldAt, singleFields } from '../filters/single-fields.js';
import type { Types } from '../schema/types.js';
import { readInstant } from '../../engine/clock.js';
import { checkZoneChange } from '../time/zone-conflicts.js';
import { namedField, namedProperty, WHEN } from './field-enum.js';
import { FIGURES } from './figure-kinds.js';
import type { PercentileArgs } from './figures.js';
import { type ChoiceArgs, readChoice } from './group-choice.js';
import { type Selected, selectedUnder } from './selected.js';

export interface GroupArgs extends ChoiceArgs {
  readonly by: readonly string[];
}

export interface BucketArgs {
  readonly every: string;
  readonly start: string;
  readonly end: string;
  readonly timeZone?: string | null;
  readonly on?: string | null;
}

/** Each has what is selected below it, by key in the response. */
export interface GroupsRequest extends GroupRequest {
  readonly buckets: ReadonlyMap<string | number, BucketsRequest>;
}

export interface BucketsRequest {
  /** The scope of the buckets and of everything below them, which has their zone. */
  readonly scope: Scope;
  readonly edges: readonly Instant[];
  readonly timing: Timing;
  readonly wanted: WantedOfBuckets;
  readonly groups: ReadonlyMap<string | number, GroupsRequest>;
}

type Parent = Pick<Selected, 'fieldNodes' | 'returnType'>;
type Measures = Map<Field, Set<Statistic>>;

/** Reads what a field of figures asks for, to any depth, so that a bad argument is refused before anything is read. */
export class RequestReader {
  constructor(
    private readonly types: Types,
    private readonly type: ClassType,
    private readonly scope: Scope,
    private readonly info: GraphQLResolveInfo,
    /** Set below buckets of intervals that have no `on`, where a sum could be meant in two ways. */
    private readonly refusesSums = false,
  ) {}

  wanted(parent: Parent, measures: Measures = new Map()): WantedOfBuckets {
    const selected = selectedUnder(parent, this.info);
    const [timeWeighted, shares] = [new Set<Field>(), new Set<number>()];
    for (const figure of selected) {
      const { fieldName } = figure;
      if (fieldName === 'duration')
        for (const each of selectedUnder(figure, this.info))
          this.need(measures, DURATION_FIELD, statisticOf(each, shares), each.fieldName);
      else if (fieldName === 'timeWeightedAvg')
        for (const field of this.fieldsUnder(figure)) timeWeighted.add(field);
      else if (FIGURES.has(fieldName)) {
        const statistic = statisticOf(figure, shares);
        for (const field of this.fieldsUnder(figure)) this.need(measures, field, statistic, fieldName);
      }
    }
    const [count, seconds, peak, earliest, latest] = ['count', 'seconds', 'peak', 'earliest', 'latest'].map(
      (name) => selected.some(({ fieldName }) => fieldName === name),
    );
    return {
      measures,
      shares: [...shares],
      count,
      seconds,
      peak,
      earliest,
      latest,
      timeWeighted: [...timeWeighted],
    };
  }

  groups(parent: Parent, args: GroupArgs): GroupsRequest {
    const { types, type, scope } = this;
    const by = [...new Set(args.by)].map((id) => namedField(types, type, id, scope));
    const [measures, zoned]: [Measures, string[]] = [new Map(), []];
    const choice = readChoice(types, type, { scope, zoned }, args, by, (...needed) =>
      this.need(measures, ...needed),
    );
    const buckets = this.nested(parent, 'buckets', (field) => this.buckets(field, field.args()));
    for (const below of buckets.values()) checkZoneChange(zoned, scope.view.zone, below.scope.view.zone);
    return { by, ...choice, wanted: this.wanted(parent, measures), buckets };
  }

  buckets(parent: Parent, { every, start, end, timeZone, on }: BucketArgs): BucketsRequest {
    const { types, type, info } = this;
    const scope = this.scope.inZone(timeZone);
    const { view } = scope;
    checkRoundedWindow(start, end);
    const window = { start: readInstant(start, view), end: readInstant(end, view) };
    const hasIntervals = type.concrete.some(({ placement }) => placement && placement.kind !== 'point');
    const below = new RequestReader(types, type, scope, info, hasIntervals && !on);
    return {
      scope,
      edges: bucketEdges(window, parseDuration(every), view.zone),
      timing: new Timing(type, on && on !== WHEN ? namedProperty(type, on, scope) : undefined, view),
      wanted: below.wanted(parent),
      groups: this.nested(parent, 'groups', (field) => below.groups(field, field.args())),
    };
  }

  /** `figure` is the name that was selected, since `avg` needs the same statistic as `sum`. */
  private need(measures: Measures, field: Field, statistic: Statistic, figure: string): void {
    if (figure === 'sum' && this.refusesSums) throw ambiguousSum(this.types, this.type, field);
    measures.set(field, (measures.get(field) ?? new Set<Statistic>()).add(statistic));
  }

  private nested<Request>(
    parent: Parent,
    name: string,
    read: (field: Selected) => Request,
  ): Map<string, Request> {
    const fields = selectedUnder(parent, this.info).filter(({ fieldName }) => fieldName === name);
    return new Map(fields.map((field) => [field.key, read(field)]));
  }

  private fieldsUnder(figure: Selected): Field[] {
    const { types, type, scope } = this;
    return selectedUnder(figure, this.info).map(({ fieldName }) =>
      fieldAt({ scope }, type, singleFields(types, type).get(fieldName)!),
    );
  }
}

function ambiguousSum(types: Types, type: ClassType, field: Field): MeanwhileError {
  const { placement } = type;
  const ends = placement?.kind === 'interval' ? [...placement.start, ...placement.end] : [];
  const own = ends.find(({ name, target }) => !target && type.properties.has(name));
  const once = own ? `"on: ${types.names.field(type, own.name)}"` : '"on" a date or dateTime field';
  return badInput(
    `A bucket's "sum" is ambiguous, because one ${type.name} can last through several buckets. ` +
      `Give ${once} to count each one once, so that the buckets add up to the total, ` +
      'or "on: when" to count its whole value in every bucket that it intersects.' +
      (field === DURATION_FIELD ? ' For the time that is spent inside each bucket, select "seconds".' : ''),
  );
}

/** A percentile's argument is added to `shares`. */
function statisticOf({ fieldName, args }: Selected, shares: Set<number>): Statistic {
  const p = fieldName === 'percentile' ? args<PercentileArgs>().p : 0;
  if (p < 0 || p > 1)
    throw badInput(`"p" is ${p}. Use a share from 0 to 1, such as 0.95 for the 95th percentile.`);
  if (fieldName === 'percentile') shares.add(p);
  return FIGURES.get(fieldName)!.needs;
}
