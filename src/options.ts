import { badInput, didYouMean, quote } from './errors.js';

const isObject = (value: unknown): value is Record<string, unknown> =>
  typeof value === 'object' && value !== null && !Array.isArray(value);

/** Each kind of option, with its description for a message and its test. */
const KINDS = {
  boolean: ['true or false', (value) => typeof value === 'boolean'],
  string: ['a string', (value) => typeof value === 'string'],
  function: ['a function', (value) => typeof value === 'function'],
  object: ['an object', isObject],
  list: ['a list', Array.isArray],
  strings: [
    'a list of strings',
    (value) => Array.isArray(value) && value.every((item) => typeof item === 'string'),
  ],
  signal: ['an AbortSignal', (value) => isObject(value) && 'aborted' in value],
  // Node takes any other text for the path of a Unix socket.
  port: ['a port number', (value) => /^\d+$/.test(String(value))],
  logger: [
    'an object with the methods debug, info, warn and error',
    (value) =>
      ['debug', 'info', 'warn', 'error'].every((level) => typeof Object(value)[level] === 'function'),
  ],
  files: [
    'an object of strings or bytes',
    (value) =>
      isObject(value) &&
      Object.values(value).every((file) => typeof file === 'string' || file instanceof Uint8Array),
  ],
  /** For an option whose value is checked where it is used. */
  any: ['', () => true],
} satisfies Record<string, [string, (value: unknown) => boolean]>;

/** The kind of an option's value or, for an object of further options, their kinds. */
type Kind = keyof typeof KINDS | { readonly [name: string]: Kind };

/** The kind of every option of a type. The compiler checks that no option is missing, and that none is stale. */
export type OptionKinds<Options> = Readonly<Record<keyof Options, Kind>>;

/**
 * Refuses a misspelt option, which would be ignored in silence, and a value of the wrong kind, such as the string
 * "false", which would count as true. `subject` is what takes the options, such as `import()`. Messages never show a
 * value, because it may be a secret.
 */
export function checkOptions(subject: string, given: unknown, known: Readonly<Record<string, Kind>>): void {
  if (given === undefined) return;
  if (!isObject(given)) throw badInput(`The options of ${subject} must be an object.`);
  for (const [name, value] of Object.entries(given)) {
    if (!Object.hasOwn(known, name)) {
      const names = Object.keys(known);
      const hint = didYouMean(name, names) || ` It takes ${names.join(', ')}.`;
      throw badInput(`${subject} has no option ${quote(name)}.${hint}`);
    }
    if (value === undefined || value === null) continue;
    const kind = known[name];
    if (typeof kind === 'object') checkOptions(`"${name}"`, value, kind);
    else if (!KINDS[kind][1](value))
      throw badInput(`The option "${name}" of ${subject} must be ${KINDS[kind][0]}.`);
  }
}
