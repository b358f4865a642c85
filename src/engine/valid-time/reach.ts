import type { Ref } from '../../graph/format/document.js';
import type { Layout } from '../../graph/format/layout.js';
import { POSITION_PARTS } from '../../graph/runs/segment.js';
import { ALL, below, compareKeys } from '../../order-keys/range.js';
import { DISTANT_FUTURE, type Instant, secondsOf } from '../../time/instant.js';
import { Numbering } from '../columns/numbering.js';
import { ColumnScan, type RowBatches } from '../columns/scan.js';
import type { Selection } from '../documents/selection.js';
import { type Journey, Journeys } from './journeys.js';
import { LegCursor } from './leg-cursor.js';

/** A search may stop early, but seldom before it has seen about this many legs. */
const LEGS_WANTED = 1000;

export interface ReachRequest {
  readonly from: string;
  /** The names of the two links. */
  readonly source: string;
  readonly target: string;
  /** In nanoseconds. */
  readonly minWait: bigint;
  readonly first: number;
}

export interface Arrival {
  readonly id: string;
  readonly at: Instant;
  readonly journey: Journey;
}

export function legsOf({ journey }: Arrival): Ref[] {
  const legs: Ref[] = [];
  for (let part: Journey | undefined = journey; part; part = part.previous) legs.push(part.leg);
  return legs.reverse();
}

/** Earliest arrivals, by time and then id, from one pass over the legs in time order. */
export async function reach(selection: Selection, request: ReachRequest): Promise<Arrival[]> {
  const { from, source, target, minWait, first } = request;
  if (first === 0 || selection.domain.layouts.length === 0) return [];
  const stops = new Numbering(selection.domain.type.properties.get(source)!);
  // These get the numbers NOWHERE and ORIGIN.
  for (const id of [null, from]) stops.numberOf(id);
  const journeys = new Journeys(minWait);
  const arrivals = (): Arrival[] =>
    [...journeys.earliest.values()]
      .map((journey) => ({ id: String(stops.valueOf(journey.stop)), at: journey.leg.end, journey }))
      .sort((a, b) => compareKeys(a.at, b.at) || compareKeys(a.id, b.id))
      .slice(0, first);

  const cursors: LegCursor[] = [];
  for (const batches of await scanLegs(selection, request)) {
    const cursor = new LegCursor(batches, [source, target], stops);
    if (await cursor.refill()) cursors.push(cursor);
  }
  // No leg that leaves after the last of the first arrivals can change them.
  for (let latest = Infinity; cursors.length > 0;) {
    journeys.reserve(stops.size);
    const cursor = takeLegs(cursors, journeys);
    if (journeys.earliest.size >= first) latest = secondsOf(arrivals()[first - 1].at);
    if (cursor.startSecond > latest) break;
    if (!(await cursor.refill())) cursors.splice(cursors.indexOf(cursor), 1);
  }
  for (const cursor of cursors) await cursor.close();
  return arrivals();
}

/** Merges the runs' legs until one's batch runs out, and returns that one. */
function takeLegs(cursors: readonly LegCursor[], journeys: Journeys): LegCursor {
  for (;;) {
    let next = cursors[0];
    for (let i = 1; i < cursors.length; i++) if (cursors[i].isBefore(next)) next = cursors[i];
    journeys.add(next);
    if (!next.step()) return next;
  }
}

/** For each run, its matches that have an end. */
async function scanLegs(selection: Selection, { source, target }: ReachRequest): Promise<RowBatches[]> {
  const box = { start: ALL, end: below(DISTANT_FUTURE) };
  const legs = selection.and({ kind: 'time', region: [box] });
  const request = {
    parts: ({ type }: Layout) => [
      ...POSITION_PARTS,
      ...[source, target].map((name) => type.properties.get(name)!.slot),
    ],
    wanted: LEGS_WANTED,
  };
  const scan = await ColumnScan.plan(legs);
  return scan.runs().map((run) => scan.batches(run, request));
}
