import type { Ref } from '../../graph/format/document.js';
import type { Layout } from '../../graph/format/layout.js';
import { inLoadableBatches } from '../../graph/read/rows.js';
import type { Snapshot } from '../../graph/read/snapshot.js';
import type { Stream } from '../../graph/read/streams.js';
import { POSITION_PARTS } from '../../graph/runs/segment.js';
import type { ClassType } from '../../model/types.js';
import { EVERYWHERE, inRegion, type Region } from '../../time/region.js';
import { type RowBatches, scanColumns, type ScanRequest } from '../columns/scan.js';
import type { Variable } from '../constraints/constraint.js';
import { describeSelection } from './describe-selection.js';
import { allOf, ANYTHING, type Filter } from './filter.js';
import type { LinkFilter } from './links.js';
import { keepMatching } from './matches.js';
import { normalise } from './normalise.js';

/** The documents of a class whose spans are in a region. */
export interface Domain {
  readonly snapshot: Snapshot;
  /** What a plan calls them. */
  readonly variable: Variable;
  readonly type: ClassType;
  readonly layouts: readonly Layout[];
  readonly region: Region;
}

/** The documents of a class that meet a filter. */
export class Selection {
  /** The class, and the region that all of the filter's conditions on time come to. */
  readonly domain: Domain;
  /** The conditions that the domain does not cover. */
  readonly filters: readonly Filter[];

  constructor(
    snapshot: Snapshot,
    type: ClassType,
    private readonly filter: Filter = ANYTHING,
    variable: Variable = 'document',
    /** By default, those of the class and of its subclasses. */
    layouts: readonly Layout[] = snapshot.catalog.layoutsOf(type),
  ) {
    const { region, filters } = normalise(type, layouts, snapshot.schema.zone, filter);
    this.domain = { snapshot, variable, type, layouts, region };
    this.filters = filters;
  }

  /** Whether its documents are periods at its commit. Its class may be that of a later schema. */
  get hasPeriods(): boolean {
    return this.domain.layouts[0]?.type.placement?.periods === true;
  }

  /** The same selection for one step of the work, if the request is being explained. */
  during(describe: () => string): Selection {
    const { snapshot, type, variable, layouts } = this.domain;
    return snapshot.step
      ? new Selection(snapshot.during(describe), type, this.filter, variable, layouts)
      : this;
  }

  /** Those of its matches that also meet a filter. */
  and(filter: Filter): Selection {
    const { snapshot, type, variable, layouts } = this.domain;
    return new Selection(snapshot, type, allOf([filter, this.filter]), variable, layouts);
  }

  /** The documents of the same class that meet another filter instead. */
  only(filter: Filter): Selection {
    const { snapshot, type, variable, layouts } = this.domain;
    return new Selection(snapshot, type, filter, variable, layouts);
  }

  /** Its matches, by column. */
  columns(request: ScanRequest): RowBatches {
    return scanColumns(this, request);
  }

  /** The documents at the other end of one of its filter's links that meet the link's own filter. */
  across(link: LinkFilter): Selection {
    const { snapshot, type, variable } = this.domain;
    if (link.kind !== 'link')
      return new Selection(snapshot, link.source, link.filter, `${variable}.${link.source.name}`);
    const { name, target } = type.properties.get(link.property)!;
    return new Selection(snapshot, target!, link.filter, `${variable}.${name}`);
  }

  /** Every match once, in any order. `wanted` is how many the caller expects to need, if it may stop early. */
  async *scan(wanted?: number): Stream<Ref> {
    let size = wanted ?? Infinity;
    for await (const { segment, rows } of scanColumns(this, { parts: () => POSITION_PARTS, wanted })) {
      for (let from = 0; from < rows.length; from += size, size *= 2)
        yield Array.from(rows.subarray(from, from + size), (row) => segment.refAt(row));
    }
  }

  /** Those of these documents that match. */
  async keep(refs: readonly Ref[]): Promise<readonly Ref[]> {
    const { snapshot, layouts, region } = this.domain;
    const inDomain = refs.filter((ref) => layouts.includes(ref.layout) && inRegion(region, ref));
    if (this.filters.length === 0) return inDomain;
    const kept: Ref[] = [];
    for (const batch of inLoadableBatches(inDomain))
      kept.push(...(await keepMatching(this, allOf(this.filters), await snapshot.load(batch))));
    return kept;
  }

  /** The ids of its matches, in order of key, if they are just a set of links, which need not be followed to be known. */
  get linkedIds(): readonly string[] | undefined {
    const [only] = this.filters;
    const isAll = this.filters.length === 1 && this.domain.region === EVERYWHERE;
    return isAll && only.kind === 'id' && only.areLinks ? only.ids : undefined;
  }

  describe(): string {
    return describeSelection(this);
  }
}
