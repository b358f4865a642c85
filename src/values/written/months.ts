const LANGUAGES = ['de', 'fr', 'es', 'pt', 'it', 'nl', 'sv', 'da', 'pl'];

let names: (readonly [name: string, month: number])[] | undefined;
const found = new Map<string, number | undefined>();

function namesIn(language: string): (readonly [string, number])[] {
  // Format a day too, so that each month's name has the grammatical case that it takes in a date.
  const format = new Intl.DateTimeFormat(language, { day: 'numeric', month: 'long', timeZone: 'UTC' });
  return Array.from({ length: 12 }, (_, i) => {
    const { value } = format.formatToParts(Date.UTC(2000, i)).find(({ type }) => type === 'month')!;
    return [value.toLowerCase(), i + 1] as const;
  });
}

const ENGLISH = 'january february march april may june july august september october november december'.split(
  ' ',
);

/** The month, from 1, that a name or its start means in English or, failing that, in other European languages. */
export function monthNamed(written: string): number | undefined {
  const start = written.toLowerCase();
  const english = ENGLISH.findIndex((name) => name.startsWith(start));
  if (english >= 0) return english + 1;
  if (found.has(start)) return found.get(start);
  names ??= [...LANGUAGES.flatMap(namesIn), ['mrz', 3], ['mrt', 3]];
  const [month, other] = new Set(names.filter(([name]) => name.startsWith(start)).map(([, n]) => n));
  if (month && !other) found.set(start, month);
  return other ? undefined : month;
}

let weekdays: string[] | undefined;

/** Whether a word is a day of the week, or the start of one, in those other languages. */
export function isWeekday(word: string): boolean {
  weekdays ??= LANGUAGES.flatMap((language) => {
    const format = new Intl.DateTimeFormat(language, { weekday: 'long', timeZone: 'UTC' });
    return Array.from({ length: 7 }, (_, i) => format.format(Date.UTC(2000, 0, i + 1)).toLowerCase());
  });
  const start = word.toLowerCase();
  return weekdays.some((name) => name.startsWith(start));
}
