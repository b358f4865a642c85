import { folded } from '../../time-words.js';
import type { Leaf } from './leaves.js';

const isWithin =
  (least: number, most: number) =>
  ({ field }: Leaf): boolean =>
    field.forms.hasOnlyNumbers(least, most);

/** From the year down: the words for each part, and what its values must be. */
const PARTS: readonly (readonly [RegExp, (leaf: Leaf) => boolean])[] = [
  [/^(?:year|yr|yyyy|jahr|annee|ano|anno|jaar|rok)$/, ({ field }) => field.forms.hasMostly('period')],
  [
    /^(?:month|mnth|mon|mo|mm|monat|mois|mes|mese|maand)$/,
    (leaf) => isWithin(1, 12)(leaf) || leaf.field.forms.has('monthName'),
  ],
  [/^(?:day|dayofmonth|dy|dd|tag|jour|dia|giorno|dag)$/, isWithin(1, 31)],
  [/^(?:hour|hr|hh|stunde|heure|hora|ora|uur)$/, isWithin(0, 24)],
  [/^(?:minute|min|mn|minuto)$/, isWithin(0, 59)],
  [/^(?:second|sec|ss)$/, ({ field }) => field.total > 0 && field.count('int', 'double') === field.total],
];
const HOUR = 3;

/** A name as what it is a part of, and which part: `start` and `year` for `Start Year`. */
function split({ path }: Leaf): { whole: string; part: string } {
  const words = folded(path)
    .join(' ')
    .replace(/day ?of month$/, 'day')
    .replace(/hour of day$/, 'hour')
    .split(' ');
  return { whole: words.slice(0, -1).join(' '), part: words.at(-1)! };
}

/** `HR` is an hour only beside other short names. Elsewhere it is as likely a heart rate or a home run. */
function partsAmong(leaves: readonly Leaf[]): { leaf: Leaf; whole: string; part: string }[] {
  const all = leaves.map((leaf) => ({ leaf, ...split(leaf) }));
  const isTerse = all.some(({ part }) => /^(?:mnth|mon|mo|mm|dy|dd)$/.test(part));
  return isTerse ? all : all.filter(({ part }) => part !== 'hr' && part !== 'hh');
}

/** Each date that is spread over fields: its year, its month, and as many finer parts as follow with no gap. */
export function datesInParts(leaves: readonly Leaf[]): { name: string; parts: Leaf[] }[] {
  const named = partsAmong(leaves);
  const years = named.filter(({ part }) => PARTS[0][0].test(part));
  return [...new Set(years.map(({ whole }) => whole))].flatMap((name) => {
    const found = PARTS.map(
      ([words, holds]) =>
        named.find(({ leaf, whole, part }) => whole === name && words.test(part) && holds(leaf))?.leaf,
    );
    const count = [...found, undefined].indexOf(undefined);
    return count < 2 ? [] : [{ name, parts: found.slice(0, count) as Leaf[] }];
  });
}

/** The field that holds the hour of the day, from 0 to 24. */
export function hourAmong(leaves: readonly Leaf[]): Leaf | undefined {
  const [words, holds] = PARTS[HOUR];
  return partsAmong(leaves).find(({ leaf, whole, part }) => whole === '' && words.test(part) && holds(leaf))
    ?.leaf;
}
