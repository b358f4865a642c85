import { toInstant, zoneNamed } from './calendar/instants.js';
import { type Range, showable } from './calendar/range.js';
import { isRelative, isRolling, resolveTime, tidyTime, type Written } from './calendar/relative.js';

const OPTIONS = ['show', 'by', 'rows', 'top', 'average', 'compare', 'search'] as const;

/** What the URL says of one lane. `api/lane/settings.ts` checks it against the class. */
export interface LaneOptions extends Readonly<Partial<Record<(typeof OPTIONS)[number], string>>> {
  /** Each test is a field and an operator, such as `service.team.eq`. */
  readonly where?: readonly (readonly [test: string, value: string])[];
}

/** Everything that the URL holds. What is undefined is chosen from the data. */
export interface View {
  /** A window is either fixed or rolling. */
  readonly range?: Range;
  readonly rolling?: Written;
  readonly zone?: string;
  /** Fields of `Timeline`. */
  readonly classes?: readonly string[];
  /** Undefined means that the page follows the latest commit. */
  readonly commit?: number;
  /** The id of the document whose details are open. */
  readonly selected?: string;
  /** Each lane's options, by its field of `Timeline`. */
  readonly lanes: ReadonlyMap<string, LaneOptions>;
}

const LAST_COMMIT = 2 ** 31 - 1;

export const ignored = (name: string, text: string, expected: string): string =>
  `“${name}” in the address is “${text}”, but must be ${expected}. It was ignored.`;

function readLanes(params: URLSearchParams): Map<string, LaneOptions> {
  const lanes = new Map<string, LaneOptions>();
  for (const [key, value] of params) {
    const [option, field, ...test] = key.split('.');
    const lane = lanes.get(field);
    if (field === undefined) continue;
    if (option === 'where')
      lanes.set(field, { ...lane, where: [...(lane?.where ?? []), [test.join('.'), value]] });
    else if (OPTIONS.some((each) => each === option)) lanes.set(field, { ...lane, [option]: value });
  }
  return lanes;
}

/**
 * Invalid parameters are left out of the view, and each is reported in `problems`. Times with no offset are in the
 * view's zone.
 */
export function readView(search: string, storeZone = 'UTC'): { view: View; problems: string[] } {
  const params = new URLSearchParams(search);
  const problems: string[] = [];
  function read<T>(name: string, parse: (text: string) => T | undefined, expected: string): T | undefined {
    const text = params.get(name);
    const value = text === null ? undefined : parse(text);
    if (text !== null && value === undefined) problems.push(ignored(name, text, expected));
    return value;
  }

  const zone = read('zone', (name) => zoneNamed(name) && name, 'a time zone, such as Europe/Paris');
  if (isRelative(tidyTime(params.get('from') ?? '')) && !params.has('to')) params.set('to', 'now');
  const [start, end] = ['from', 'to'].map((name) =>
    read(
      name,
      (text) => resolveTime(tidyTime(text), zone ?? storeZone),
      'a time, such as 2025-01-31T08:30:00Z or now-24h',
    ),
  );
  const range = start !== undefined && end !== undefined && start < end ? { start, end } : undefined;
  if (params.has('from') !== params.has('to') || start! >= end!)
    problems.push('The address must have both “from” and a later “to”. The window was ignored.');
  const written = range && { from: tidyTime(params.get('from')!), to: tidyTime(params.get('to')!) };
  const rolling = written && isRolling(written) ? written : undefined;
  const commit = read(
    'commit',
    (text) => (/^\d+$/.test(text) && Number(text) <= LAST_COMMIT ? Number(text) : undefined),
    "a commit's number",
  );
  const view = {
    range: range && !rolling ? showable(range) : undefined,
    rolling,
    zone,
    classes: params.get('classes')?.split(',').filter(Boolean),
    commit,
    selected: params.get('selected') || undefined,
    lanes: readLanes(params),
  };
  return { view, problems };
}

/** The query string, with its `?` if it has anything. */
export function writeView({ range, rolling, zone, classes, commit, selected, lanes }: View): string {
  const entries = [
    ['from', rolling?.from ?? (range && toInstant(range.start))],
    ['to', rolling?.to ?? (range && toInstant(range.end))],
    ['zone', zone],
    ['classes', classes?.join(',')],
    ['commit', commit?.toString()],
    ['selected', selected],
    ...[...lanes].flatMap(([field, lane]) => [
      ...OPTIONS.map((option) => [`${option}.${field}`, lane[option]]),
      ...(lane.where ?? []).map(([test, value]) => [`where.${field}.${test}`, value]),
    ]),
  ].filter((entry): entry is string[] => entry[1] !== undefined);
  // Colons, slashes and commas are allowed in a query string, and are easier to read unescaped.
  const text = new URLSearchParams(entries).toString().replace(/%(3A|2F|2C)/g, decodeURIComponent);
  return text && `?${text}`;
}
