import { MeanwhileError, quote } from '../../errors.js';
import { Scratch } from '../../graph/columns/vectors.js';
import { sequence } from '../../graph/runs/sorting.js';
import type { Field } from '../columns/field.js';
import { Grouping } from '../columns/grouping.js';
import { scanColumns } from '../columns/scan.js';
import type { Selection } from '../documents/selection.js';
import { choose, type Group, type GroupChoice, narrows } from './choose-groups.js';
import { type Setting, summariesOf, type Summarize, Tally, type Wanted } from './tally.js';

/** How many groups one field may return, and how many it may choose those among. Those of all its buckets count together. */
const MOST_RETURNED = 100_000;
const MOST_COMPARED = 2_000_000;

export interface GroupRequest extends GroupChoice {
  readonly by: readonly Field[];
  readonly wanted: Wanted;
}

/** Some groups of a selection's matches. */
export interface Groups {
  selection(): Selection;
  readonly grouping: Grouping;
  readonly groups: readonly Group[];
  /** Its cells are those of the groups' own summaries. */
  readonly summarize: Summarize;
}

export async function groupsOf(
  selection: Selection,
  request: GroupRequest,
  setting: Setting,
): Promise<Groups> {
  const grouping = new Grouping(request.by, setting);
  async function tallyOf(matches: Selection, wanted: Wanted): Promise<Tally> {
    const [tally, scratch] = [new Tally(wanted, setting), new Scratch()];
    tally.reserve(grouping.size);
    for await (const batch of scanColumns(matches, {
      parts: (layout) => [...grouping.parts(layout), ...tally.parts(layout)],
    })) {
      await grouping.prepare(batch);
      await tally.prepare(batch);
      const cells = scratch.take(batch.rows.length);
      const runEnds = grouping.assign(batch, cells);
      checkFound(grouping.size, request);
      tally.reserve(grouping.size);
      tally.add({ segment: batch.segment, rows: batch.rows, cells, runEnds });
    }
    return tally;
  }

  const tally = await tallyOf(selection, request.wanted);
  // With no fields there is one group, even if nothing matches.
  const size = tally.counts[0] > 0 ? grouping.size : 0;
  const found = { tally, cells: sequence(size), numberOf: (cell: number) => cell };
  const groups = await choose(found, grouping, request, setting.meter);
  checkReturned(groups.length, request);
  const summarize: Summarize = async (filter, wanted) =>
    summariesOf(await tallyOf(selection.and(filter), { ...wanted, inside: request.wanted.inside }));
  return { selection: () => selection, grouping, groups, summarize };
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
