import type { Range, When } from '../../calendar/range.js';
import type { Step } from '../../calendar/steps.js';
import type { Attribute, Key } from '../attributes.js';
import type { Aggregate } from './aggregates.js';
import type { Question, Source } from './query.js';
import type { LaneSettings } from './settings.js';

/** What one lane is to draw. */
export interface LaneRequest extends LaneSettings, Source {
  readonly range: Range;
  readonly zone: string;
  /** In pixels. */
  readonly width: number;
  readonly isPoints: boolean;
  /** The field that the class's spans start at, if the survey found one. */
  readonly startField?: string;
}

/** The documents in the window that share a value. */
export interface Group {
  readonly key: Key;
  readonly name: string;
  readonly count: number;
  /** The value of the aggregate by which the group was ranked. */
  readonly value: number | null;
}

/** The top values of an attribute, the greatest first. */
export interface Ranking {
  readonly attribute: Attribute;
  readonly groups: readonly Group[];
  /** How many different values there are in all. A missing value counts as one of them. */
  readonly size: number;
  /** How many were asked for. */
  readonly limit: number;
}

/** The totals and rankings of a window, which are read before its buckets or documents. */
export interface Outline {
  readonly source: Source;
  /** The questions whose answers hold all of these numbers. */
  readonly questions: readonly Question[];
  /** How many documents match in the window. */
  readonly count: number;
  /** If the aggregate is a sum, its total over the window. */
  readonly sum?: number;
  /** The aggregate that is drawn, and that rows and series are ranked by. */
  readonly aggregate: Aggregate;
  readonly rows?: Ranking;
  readonly series?: Ranking;
}

export interface Item extends Range {
  readonly id: string;
  /** The entity that it is a period of, in a class with periods. */
  readonly entity?: string;
  readonly label: string;
  readonly when: When;
  /** The document's value of the attribute that colours the lane. */
  readonly key?: Key;
}

export interface Measured {
  readonly count: number;
  readonly value: number | null;
}

/** A line that is drawn over a lane's buckets. */
export interface Overlay {
  readonly kind: 'average' | 'earlier';
  readonly name: string;
}

export interface Bucket extends Range, Measured, Partial<Record<Overlay['kind'], number | null>> {
  /** The least and the greatest value, around an average. */
  readonly spread?: readonly [number | null, number | null];
  /** The bucket's value for each series. */
  readonly parts: ReadonlyMap<Key, Measured>;
}

export interface Documents extends Outline {
  /** The documents of each row. A lane with no rows has a single list. */
  readonly items: readonly (readonly Item[])[];
}

export interface Buckets extends Outline {
  /** The buckets of each row. A lane with no rows has a single list. */
  readonly buckets: readonly (readonly Bucket[])[];
  readonly step: Step;
  readonly overlays: readonly Overlay[];
}

export interface Bin {
  readonly from: number;
  readonly to: number;
  readonly count: number;
}

export interface Histogram extends Outline {
  readonly bins: readonly Bin[];
  readonly binWidth: number;
}

export type LaneData = Documents | Buckets | Histogram;
