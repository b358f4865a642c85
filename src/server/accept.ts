/**
 * Parses `Accept` as RFC 9110 specifies: names are case-insensitive, and a type takes the q-value of the most
 * specific range.
 */
interface MediaRange {
  readonly type: string;
  readonly quality: number;
  readonly parameters: ReadonlyMap<string, string>;
}

/** How much a client wants one media type. */
export interface Preference {
  readonly type: string;
  /** The q-value. 0 means that the client refuses the type. */
  readonly quality: number;
  /** Whether it was asked for by name, and not by a wildcard. */
  readonly isNamed: boolean;
  /** The position of the matching range in the header. */
  readonly position: number;
  readonly parameters: ReadonlyMap<string, string>;
}

/** The `types` that the client accepts, best first. Types with equal q-values stay in the order given. */
export function preferences(header: string | undefined, types: readonly string[]): Preference[] {
  const ranges = (header?.trim() || '*/*')
    .toLowerCase()
    .split(',')
    .map(readRange)
    .filter(({ parameters }) => (parameters.get('charset') ?? 'utf-8') === 'utf-8');
  const preference = (type: string): Preference[] => {
    const positions = [type, type.replace(/\/.*/, '/*'), '*/*'].map((name) =>
      ranges.findIndex((range) => range.type === name),
    );
    const position = positions.find((each) => each >= 0);
    if (position === undefined || ranges[position].quality === 0) return [];
    return [{ ...ranges[position], type, position, isNamed: position === positions[0] }];
  };
  return types.flatMap(preference).sort((a, b) => b.quality - a.quality);
}

function readRange(text: string): MediaRange {
  const [type, ...rest] = text.replace(/[\s"]/g, '').split(';');
  const parameters = new Map(rest.map((each) => [each.split('=')[0], each.split('=')[1]]));
  const quality = Number.parseFloat(parameters.get('q') ?? '');
  return { type, quality: quality >= 0 ? quality : 1, parameters };
}
