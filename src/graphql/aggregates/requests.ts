import type { GraphQLResolveInfo } from 'graphql';
import type { WantedOfBuckets } from '../../engine/aggregate/buckets.js';
import type { GroupRequest } from '../../engine/aggregate/groups.js';
import type { Statistic } from '../../engine/aggregate/tally.js';
import { Timing } from '../../engine/aggregate/timing.js';
import type { WindowsRequest } from '../../engine/aggregate/windows.js';
import type { Field } from '../../engine/columns/field.js';
import { allOf, type Filter } from '../../engine/documents/filter.js';
import { badInput, type MeanwhileError } from '../../errors.js';
import type { ClassType } from '../../model/types.js';
import { bucketEdges } from '../../time/buckets.js';
import { parseDuration } from '../../time/duration.js';
import type { Instant } from '../../time/instant.js';
import { checkRoundedWindow } from '../../time/relative.js';
import type { Scope } from '../execution/scope.js';
import { DURATION_FIELD } from '../filters/single-fields.js';
import { readWhere } from '../filters/where.js';
import type { Loose, Types } from '../schema/types.js';
import { readInstant } from '../../engine/clock.js';
import { checkZoneChange } from '../time/zone-conflicts.js';
import { namedKey, namedProperty, WHEN } from './field-enum.js';
import { FIGURES, type PercentileArgs } from './figure-kinds.js';
import { type ChoiceArgs, readChoice } from './group-choice.js';
import { readHistogram } from './histogram.js';
import { keyFieldAt, keyFields } from './key-fields.js';
import { type Selected, selectedUnder } from './selected.js';
import { hasIntervals, WINDOW_FIELDS } from './window-fields.js';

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

/** A field's key in the response. Each request has the fields that are selected below it, by key. */
export type ResponseKey = string | number;

/** What is selected on an aggregate, a group or a bucket. */
export interface AggregateRequest {
  readonly wanted: WantedOfBuckets;
  readonly matching: ReadonlyMap<ResponseKey, AggregateRequest & { readonly filter: Filter }>;
}

export interface GroupsRequest extends AggregateRequest, Omit<GroupRequest, 'wanted'> {
  readonly buckets: ReadonlyMap<ResponseKey, BucketsRequest>;
}

export interface BucketsRequest extends AggregateRequest {
  /** The scope of the buckets and of everything below them, which has their zone. */
  readonly scope: Scope;
  readonly edges: readonly Instant[];
  readonly timing: Timing;
  readonly groups: ReadonlyMap<ResponseKey, GroupsRequest>;
  readonly windows: ReadonlyMap<ResponseKey, AggregateRequest & Omit<WindowsRequest, 'wanted'>>;
  readonly shares: ReadonlyMap<ResponseKey, { readonly fields: readonly Field[]; readonly timing: Timing }>;
}

type Parent = Pick<Selected, 'fieldNodes' | 'returnType'>;
type Measures = Map<Field, Set<Statistic>>;

/** What the fields above a selection mean for it. */
interface Enclosure {
  /** Set below a relation or a bucket, which gives `seconds` its window. */
  readonly hasWindow: boolean;
  /** Set below buckets of intervals that have no `on`, where a sum could be meant in two ways. */
  readonly refusesSums?: boolean;
}

/** Reads what a field of figures asks for, to any depth, so that a bad argument is refused before anything is read. */
export class RequestReader {
  constructor(
    private readonly types: Types,
    private readonly type: ClassType,
    private readonly scope: Scope,
    private readonly info: GraphQLResolveInfo,
    private readonly enclosure: Enclosure,
  ) {}

  async aggregate(parent: Parent, measures: Measures = new Map()): Promise<AggregateRequest> {
    const { types, type, scope } = this;
    return {
      wanted: this.wanted(parent, measures),
      matching: await this.nested(parent, ['matching'], async (field) => {
        const where = await readWhere(types, type, field.args<{ where: Loose }>().where, { scope });
        // The view adds its own conditions, such as access rules, to each link that the filter follows.
        const { domain, filters } = scope.view.select(type, where);
        const filter = allOf([{ kind: 'time', region: domain.region }, ...filters]);
        return { filter, ...(await this.aggregate(field)) };
      }),
    };
  }

  async groups(parent: Parent, args: GroupArgs): Promise<GroupsRequest> {
    const { types, type, scope } = this;
    const by = [...new Set(args.by)].map((id) => namedKey(types, type, id, scope));
    const [measures, zoned]: [Measures, string[]] = [new Map(), []];
    const choice = readChoice(types, type, { scope, zoned }, args, by, (...needed) =>
      this.need(measures, ...needed),
    );
    const buckets = await this.nested(parent, ['buckets'], (field) => this.buckets(field, field.args()));
    for (const below of buckets.values()) checkZoneChange(zoned, scope.view.zone, below.scope.view.zone);
    return { by, ...choice, ...(await this.aggregate(parent, measures)), buckets };
  }

  async buckets(parent: Parent, args: BucketArgs): Promise<BucketsRequest> {
    const [{ types, type, info }, { start, end, on }] = [this, args];
    const scope = this.scope.inZone(args.timeZone);
    const { view } = scope;
    checkRoundedWindow(start, end);
    const window = { start: readInstant(start, view), end: readInstant(end, view) };
    const every = parseDuration(args.every);
    const edges = bucketEdges(window, every, view.zone);
    const timing = new Timing(type, on && on !== WHEN ? namedProperty(type, on, scope) : undefined, view);
    const bySpans = (): Timing => new Timing(type, undefined, view);
    const reader = (allowsSums = false): RequestReader => {
      const refusesSums = hasIntervals(type) && !on && !allowsSums;
      return new RequestReader(types, type, scope, info, { hasWindow: true, refusesSums });
    };
    const below = reader();
    return {
      scope,
      edges,
      timing,
      ...(await below.aggregate(parent)),
      groups: await this.nested(parent, ['groups'], (field) => below.groups(field, field.args())),
      shares: await this.nested(parent, ['share'], (field) => ({
        fields: below.fieldsUnder(field),
        timing: bySpans(),
      })),
      windows: await this.nested(parent, [...WINDOW_FIELDS.keys()], async (field) => {
        const { windowsOf, allowsSums, needsIntervals } = WINDOW_FIELDS.get(field.fieldName)!;
        return {
          windows: windowsOf({ edges, every, zone: view.zone }, field.args()),
          timing: needsIntervals ? bySpans() : timing,
          ...(await reader(allowsSums).aggregate(field)),
        };
      }),
    };
  }

  private wanted(parent: Parent, measures: Measures): WantedOfBuckets {
    const selected = selectedUnder(parent, this.info);
    const [timeWeighted, shares] = [new Set<Field>(), new Set<number>()];
    const histograms: { field: Field; width: number }[] = [];
    for (const figure of selected) {
      const { fieldName } = figure;
      if (fieldName === 'duration')
        for (const each of selectedUnder(figure, this.info))
          this.need(measures, DURATION_FIELD, statisticOf(each, shares), each.fieldName);
      else if (fieldName === 'timeWeightedAvg')
        for (const field of this.fieldsUnder(figure)) timeWeighted.add(field);
      else if (fieldName === 'histogram')
        histograms.push(readHistogram(this.types, this.type, figure.args(), this.scope));
      else if (FIGURES.has(fieldName)) {
        const statistic = statisticOf(figure, shares);
        for (const field of this.fieldsUnder(figure)) this.need(measures, field, statistic, fieldName);
      }
    }
    const [count, seconds, peak, earliest, latest] = ['count', 'seconds', 'peak', 'earliest', 'latest'].map(
      (name) => selected.some(({ fieldName }) => fieldName === name),
    );
    if (seconds && !this.enclosure.hasWindow)
      throw badInput(
        '"seconds" is the time spent inside a bucket or a related span, and there is neither here. Select it under ' +
          '"buckets", or under a relation such as "when { intersects }". For whole spans, select "duration { sum }".',
      );
    return {
      measures,
      shares: [...shares],
      histograms,
      count,
      seconds,
      peak,
      earliest,
      latest,
      timeWeighted: [...timeWeighted],
    };
  }

  /** `figure` is the name that was selected, since `avg` needs the same statistic as `sum`. */
  private need(measures: Measures, field: Field, statistic: Statistic, figure: string): void {
    if (figure === 'sum' && this.enclosure.refusesSums) throw ambiguousSum(this.types, this.type, field);
    measures.set(field, (measures.get(field) ?? new Set<Statistic>()).add(statistic));
  }

  private async nested<Request>(
    parent: Parent,
    names: readonly string[],
    read: (field: Selected) => Request | Promise<Request>,
  ): Promise<Map<string, Request>> {
    const requests = new Map<string, Request>();
    for (const field of selectedUnder(parent, this.info))
      if (names.includes(field.fieldName)) requests.set(field.key, await read(field));
    return requests;
  }

  private fieldsUnder(figure: Selected): Field[] {
    const { types, type, scope } = this;
    return selectedUnder(figure, this.info).map(({ fieldName }) =>
      keyFieldAt({ scope }, type, keyFields(types, type).get(fieldName)!),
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
      (field === DURATION_FIELD
        ? ' For the time that is spent inside each bucket, select "seconds".'
        : ' To divide each value among its buckets by time, select "share".'),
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
