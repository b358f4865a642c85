import { localName } from '../../model/context.js';
import { wordsOf } from '../names.js';

const STARTS =
  'start|starts|started|starting|begin|begins|began|beginning|from|since|in|on|open|opened|first|pickup|created|hired|born|birth|admitted|admission|issued|effective';
const ENDS =
  'end|ends|ended|ending|finish|finished|stop|stopped|to|until|till|through|thru|out|off|close|closed|last|dropoff|resolved|completed|terminated|died|death|discharged|discharge|expires|expiry|expiration';
/** Either may come first: a guest arrives and departs, and a train departs and arrives. */
const EITHER = 'arrival|arrive|arrived|arr|departure|depart|departed|dep';
const FILLERS = /^(?:at|date|time|datetime|timestamp|ts|dt|utc|day)$/;

const edge = (words: string): RegExp =>
  new RegExp(`^(?:check|clock|log|valid|date|time)?(?:${words})(?:date|time|datetime)?$`);
const [START, END] = [edge(`${STARTS}|${EITHER}`), edge(`${ENDS}|${EITHER}`)];
const PLAIN = edge('start|started|begin|from');
const THE_TIME = /^(?:timestamp|time|datetime|date|at|ts|when)$/;

export type Temporal = { readonly at: string } | { readonly start: string; readonly end: string };

/**
 * Chooses a place in time by name. `times` are the properties that hold one date or dateTime, in their
 * order, and `empty` those that hold nothing yet, which may be the end of intervals that are all open.
 */
export function chooseTemporal(
  times: readonly string[],
  empty: readonly string[] = [],
): Temporal | undefined {
  const pairs = times.flatMap((start) =>
    [...times, ...empty].flatMap((end) => {
      const [from, to] = [sideOf(start, START), sideOf(end, END)];
      if (start === end || !from || !to || from.word === to.word || from.rest !== to.rest) return [];
      // The lowest wins: a plain word counts most, then a name with nothing else in it, then an end with values.
      const rank =
        (PLAIN.test(from.word) ? 0 : 4) + (from.rest === '' ? 0 : 2) + (times.includes(end) ? 0 : 1);
      return [{ start, end, rank }];
    }),
  );
  const [best] = pairs.sort((a, b) => a.rank - b.rank);
  if (best) return { start: best.start, end: best.end };
  const plain = times.filter((name) => THE_TIME.test(wordsOf(localName(name)).join('')));
  const [at, other] = plain.length > 0 ? plain : times;
  return at !== undefined && other === undefined ? { at } : undefined;
}

export function isNamedForTime(name: string): boolean {
  return wordsOf(name).some((word) => [START, END, FILLERS, THE_TIME].some((words) => words.test(word)));
}

/** The word that makes a name a start or an end, and what else it says, on which a pair must agree. */
function sideOf(name: string, side: RegExp): { word: string; rest: string } | undefined {
  const all = wordsOf(localName(name)).filter((word) => !FILLERS.test(word));
  // In `opened_on` the last word is a filler, and in `logged_on` it is the start.
  const words =
    all.at(-1) === 'on' && all.slice(0, -1).some((word) => START.test(word) || END.test(word))
      ? all.slice(0, -1)
      : all;
  const at = words.findLastIndex((word) => side.test(word));
  return at < 0 ? undefined : { word: words[at], rest: words.toSpliced(at, 1).join() };
}
