import { readTime, toInstant, zoneNamed } from './calendar/instants.js';
import { type Range, showable } from './calendar/range.js';

/** Everything that the URL holds. What is undefined is chosen from the data. */
export interface View {
  readonly range?: Range;
  readonly zone?: string;
  /** Fields of `Timeline`. */
  readonly classes?: readonly string[];
  /** Undefined follows the latest. */
  readonly commit?: number;
  /** The id of the document whose details are open. */
  readonly selected?: string;
  /** By class, what its lane draws and what colours it. */
  readonly show: ReadonlyMap<string, string>;
  readonly by: ReadonlyMap<string, string>;
}

const LAST_COMMIT = 2 ** 31 - 1;

/** A part that makes no sense is left out, and a problem says so. Times with no offset are in the view's zone. */
export function readView(search: string, storeZone = 'UTC'): { view: View; problems: string[] } {
  const params = new URLSearchParams(search);
  const problems: string[] = [];
  function read<T>(name: string, parse: (text: string) => T | undefined, expected: string): T | undefined {
    const text = params.get(name);
    const value = text === null ? undefined : parse(text);
    if (text !== null && value === undefined)
      problems.push(`“${name}” in the address is “${text}”, but must be ${expected}. It was ignored.`);
    return value;
  }
  const byClass = (prefix: string): Map<string, string> =>
    new Map(
      [...params].flatMap(([key, value]) =>
        key.startsWith(prefix) ? [[key.slice(prefix.length), value] as const] : [],
      ),
    );

  const zone = read('zone', (name) => zoneNamed(name) && name, 'a time zone, such as Europe/Paris');
  const [start, end] = ['from', 'to'].map((name) =>
    read(name, (text) => readTime(text, zone ?? storeZone), 'a time, such as 2025-01-31T08:30:00Z'),
  );
  const range = start !== undefined && end !== undefined && start < end ? { start, end } : undefined;
  if (params.has('from') !== params.has('to') || start! >= end!)
    problems.push('The address must have both “from” and a later “to”. The window was ignored.');
  const commit = read(
    'commit',
    (text) => (/^\d+$/.test(text) && Number(text) <= LAST_COMMIT ? Number(text) : undefined),
    "a commit's number",
  );
  const view = {
    range: range && showable(range),
    zone,
    classes: params.get('classes')?.split(',').filter(Boolean),
    commit,
    selected: params.get('selected') || undefined,
    show: byClass('show.'),
    by: byClass('by.'),
  };
  return { view, problems };
}

/** The query string, with its `?` if it has anything. */
export function writeView({ range, zone, classes, commit, selected, show, by }: View): string {
  const entries = [
    ['from', range && toInstant(range.start)],
    ['to', range && toInstant(range.end)],
    ['zone', zone],
    ['classes', classes?.join(',')],
    ['commit', commit?.toString()],
    ['selected', selected],
    ...[...show].map(([name, value]) => [`show.${name}`, value]),
    ...[...by].map(([name, value]) => [`by.${name}`, value]),
  ].filter((entry): entry is string[] => entry[1] !== undefined);
  // These three are allowed in a query string, and easier to read as they are.
  const text = new URLSearchParams(entries).toString().replace(/%(3A|2F|2C)/g, decodeURIComponent);
  return text && `?${text}`;
}
