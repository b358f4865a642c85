import { wordsOf } from '../../names.js';
import { isBookkeeping, type Side, sideOf, subjectOf } from '../../time-words.js';

export type Temporal = { readonly at: string } | { readonly start?: string; readonly end?: string };

/** Something that could place a record in time. */
export interface Candidate {
  /** The name by whose words it is judged. */
  readonly name: string;
  /** `none` is for a field that holds nothing yet, which may be the end of intervals that are all open. */
  readonly grain: 'time' | 'day' | 'period' | 'none';
  /** Whether it is inside an object that tells of something else, such as a record's author. */
  readonly isForeign?: boolean;
  /** The share of records that have it, if not all do. */
  readonly share?: number;
}

export interface Choice<T> {
  readonly start: T;
  /** Absent for a point. */
  readonly end?: T;
  /** The lowest wins. */
  readonly rank: number;
}

/** Ranks, by what the names say. Within each, the finer grain wins, and then the plainer name. */
export const RANKS = {
  pair: 0,
  life: 100,
  loosePair: 200,
  theTime: 300,
  point: 400,
  periods: 500,
  created: 600,
  aside: 650,
  period: 750,
  foreign: 1000,
};
const GRAINS = { time: 0, day: 10, period: 20, none: 0 };

/** A candidate, and what its name says. */
interface NamedCandidate<T extends Candidate = Candidate> {
  readonly time: T;
  readonly from?: Side;
  readonly to?: Side;
  readonly subject: string;
}

/** Every way to place a record, the best first. Of equals, the one whose columns come first wins. */
export function rankChoices<T extends Candidate>(candidates: readonly T[]): Choice<T>[] {
  const hasReturn = candidates.some(({ name }) => /^return/.test(sideOf(name, 'end')?.word ?? ''));
  const named = candidates
    .filter(({ name }) => !isBookkeeping(name))
    .map((time): NamedCandidate<T> => {
      const { name } = time;
      const [to, subject] = [sideOf(name, 'end'), subjectOf(name).join()];
      // A guest checks out last, but what is lent is checked out first.
      if (hasReturn && /^(?:check(?:ed)?,?)?out$/.test(subject))
        return { time, from: { word: subject, tier: 1, rest: '' }, subject };
      return { time, from: sideOf(name, 'start'), to, subject };
    });
  const starts = named.filter(({ time }) => time.grain !== 'none');
  const ends = named.filter(({ to }) => to);
  const choices = [
    ...starts.flatMap((start) =>
      ends.map((end) => ({ start: start.time, end: end.time, rank: pairRank(start, end) })),
    ),
    ...starts.map((start) => ({ start: start.time, rank: pointRank(start) })),
  ];
  return choices.filter(({ rank }) => rank < Infinity).sort((a, b) => a.rank - b.rank);
}

function pointRank({ time: { grain, isForeign, share = 1 }, from, to, subject }: NamedCandidate): number {
  const isCreation = from?.tier === 2;
  if (isForeign && isCreation) return Infinity;
  const extra =
    GRAINS[grain] + (share < 0.9 ? 30 : 0) + (to && !from ? 20 : 0) + (isForeign ? RANKS.foreign : 0);
  if (grain === 'period') return subject === '' || (from && !isCreation) ? RANKS.period + extra : Infinity;
  if (subject === '') return RANKS.theTime + extra;
  // A deadline, a birthday or a date that only some records have ranks below the time of creation.
  if (/due|deadline|birth|born|dob/.test(subject) || (share < 0.9 && !isCreation)) return RANKS.aside + extra;
  // The day on which something was booked or reported ranks below the day on which it happened.
  const isPaperwork = /^(?:booking|booked|report|reported|rptd|recorded)$/.test(subject);
  return (isCreation ? RANKS.created : RANKS.point) + extra + (isPaperwork ? 15 : 0);
}

function pairRank(first: NamedCandidate, last: NamedCandidate): number {
  const [start, end] = [first.time, last.time];
  const base = start === end ? Infinity : rankOfNames(first.from, last.to!, first.subject);
  const isForeign = start.isForeign || end.isForeign;
  // A ticket's `Resolution` is seldom a time, so it must have values to show that it is.
  const isStandIn = end.grain === 'none';
  if (
    (isForeign && base >= RANKS.life) ||
    (isStandIn &&
      (base >= RANKS.loosePair ||
        /^(?:resolution|complete|completion|left|destination|destino)$/i.test(end.name)))
  )
    return Infinity;
  return (
    base +
    (GRAINS[start.grain] + GRAINS[isStandIn ? start.grain : end.grain]) * 0.75 +
    (isStandIn ? 2 : 0) +
    unlikeness(start, end) +
    // A planned start and end that few records have rank below a creation and a resolution that all of them have.
    ((start.share ?? 1) < 0.5 ? RANKS.life + 30 : 0) +
    (start.grain === 'period' && (isStandIn || end.grain === 'period') ? RANKS.periods : 0) +
    (isForeign ? RANKS.foreign : 0)
  );
}

function rankOfNames(from: Side | undefined, to: Side, subject: string): number {
  // A name with no word for a start can still pair with an end, as `date` does with `end_date`.
  if (!from) return to.tier === 0 && subject === to.rest ? RANKS.loosePair : Infinity;
  if (from.word === to.word) return Infinity;
  if (from.rest !== to.rest) {
    const isLoose =
      to.rest === '' ? to.tier === 0 || to.word === 'dropoff' : from.rest === '' && to.tier === 0;
    return from.tier === 0 && isLoose ? RANKS.loosePair : Infinity;
  }
  return (from.tier === 2 ? RANKS.life : RANKS.pair) + (from.tier === 0 ? 0 : 6) + (from.rest === '' ? 0 : 3);
}

/** `start_utc` goes with `end_utc` sooner than with `end_local`. */
function unlikeness(start: Candidate, end: Candidate): number {
  const words = wordsOf(end.name);
  return wordsOf(start.name).filter((word) => !words.includes(word)).length > 1 ? 0.5 : 0;
}

/**
 * Chooses a place in time by name, where the names leave little doubt. `times` are the properties that hold one
 * date or dateTime, in their order, and `empty` those that hold nothing yet.
 */
export function chooseTemporal(
  times: readonly string[],
  empty: readonly string[] = [],
): Temporal | undefined {
  const [best] = rankChoices<Candidate>([
    ...times.map((name) => ({ name, grain: 'time' as const })),
    ...empty.map((name) => ({ name, grain: 'none' as const })),
  ]);
  if (best?.end) return { start: best.start.name, end: best.end.name };
  return best && (best.rank < RANKS.point || times.length === 1) ? { at: best.start.name } : undefined;
}
