import { MeanwhileError, quote } from '../../errors.js';
import { Scratch } from '../../graph/columns/vectors.js';
import type { Field } from '../columns/field.js';
import { Grouping } from '../columns/grouping.js';
import { scanColumns } from '../columns/scan.js';
import type { Selection } from '../documents/selection.js';
import { choose, type GroupChoice, narrows } from './choose-groups.js';
import { type Setting, Summary, Tally, type Wanted } from './tally.js';

/** How many groups one field may return, and how many it may choose those among. Those of all its buckets count together. */
const MOST_RETURNED = 100_000;
const MOST_COMPARED = 2_000_000;

export interface GroupRequest extends GroupChoice {
  readonly by: readonly Field[];
  readonly wanted: Wanted;
}

export interface Group {
  /** Its number in the grouping. */
  readonly number: number;
  readonly summary: Summary;
}

/** Some groups of a selection's matches. */
export interface Groups {
  selection(): Selection;
  readonly grouping: Grouping;
  readonly groups: readonly Group[];
}

export async function groupsOf(
  selection: Selection,
  request: GroupRequest,
  setting: Setting,
): Promise<Groups> {
  const [grouping, tally, scratch] = [
    new Grouping(request.by, setting),
    new Tally(request.wanted, setting),
    new Scratch(),
  ];
  let isEmpty = true;
  for await (const batch of scanColumns(selection, {
    parts: (layout) => [...grouping.parts(layout), ...tally.parts(layout)],
  })) {
    await grouping.prepare(batch);
    await tally.prepare(batch);
    const cells = scratch.take(batch.rows.length);
    grouping.assign(batch, cells);
    checkFound(grouping.size, request);
    tally.reserve(grouping.size);
    tally.add({ segment: batch.segment, rows: batch.rows, cells });
    isEmpty = false;
  }
  const found = Array.from({ length: isEmpty ? 0 : grouping.size }, (_, number) => ({
    number,
    summary: new Summary(tally, number),
  }));
  const groups = await choose(found, grouping, request, setting.meter);
  checkReturned(groups.length, request);
  return { selection: () => selection, grouping, groups };
}

export function checkFound(count: number, request: GroupRequest): void {
  if (!narrows(request)) checkReturned(count, request);
  else if (count > MOST_COMPARED) throw tooMany(request, '2,000,000 groups to choose among');
}

export function checkReturned(count: number, request: GroupRequest): void {
  if (count > MOST_RETURNED) throw tooMany(request, '100,000 groups');
}

function tooMany({ by }: GroupRequest, limit: string): MeanwhileError {
  const names = quote(by.map(({ property }) => property.name));
  return new MeanwhileError(
    'LIMIT_EXCEEDED',
    `"by": ${names} makes more than ${limit}. Use other fields, fewer buckets or a filter.`,
  );
}
