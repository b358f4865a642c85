import { badInput, didYouMean, MeanwhileError, quote } from './errors.js';
import { MEGABYTE, shares } from './memory.js';

/** What a server allows. Each is a whole number above zero, or `Infinity`. */
export interface Limits {
  /** Bytes in a request's body or a WebSocket message. */
  readonly bodyBytes: number;
  /** Bytes in the body of an import. */
  readonly importBytes: number;
  /** Tokens and comments in a GraphQL document. */
  readonly tokens: number;
  /** Levels of fields, one inside another. */
  readonly depth: number;
  /** Aliases in a document, with its fragments written out. */
  readonly aliases: number;
  /** Levels of objects and lists in a filter or any other argument, as a literal or a variable. */
  readonly inputDepth: number;
  /** Values in an operation's arguments. A variable's count each time that it is used. */
  readonly inputValues: number;
  /** Values that a response could hold: each field, times the sizes of the pages around it. */
  readonly cost: number;
  /** Milliseconds for a query, a mutation, or one step of a subscription. */
  readonly timeMs: number;
  /** Milliseconds that a peer may go without reading its answer, or without sending the rest of its request. */
  readonly stallMs: number;
  /** Milliseconds that a closing server waits for the work in flight. */
  readonly drainMs: number;
  /** Requests in flight, apart from writes. */
  readonly requests: number;
  /** Requests that write, whether they are running or waiting for their turn. */
  readonly writes: number;
  /** Open subscriptions. */
  readonly subscriptions: number;
  /** Open WebSockets. */
  readonly sockets: number;
  /** How many more commits a subscriber may fall behind. */
  readonly lag: number;
}

export const DEFAULT_LIMITS: Limits = {
  bodyBytes: 2 * 2 ** 20,
  importBytes: 16 * 2 ** 30,
  tokens: 50_000,
  depth: 32,
  aliases: 1000,
  inputDepth: 64,
  inputValues: 100_000,
  cost: 2_000_000,
  timeMs: 30_000,
  stallMs: 30_000,
  drainMs: 10_000,
  requests: 1000,
  writes: 1000,
  subscriptions: 10_000,
  sockets: 10_000,
  lag: 10_000,
};

/** The bytes of the memory budget that one unit of each limit on work in flight needs. */
const BYTES_EACH = {
  cost: 256,
  requests: MEGABYTE,
  writes: MEGABYTE,
  subscriptions: 2 ** 16,
  sockets: 2 ** 16,
};

/** The defaults, lowered where the memory budget is too small for them. */
export function defaultLimits(): Limits {
  const lowered = Object.entries(BYTES_EACH).map(([name, bytes]): [string, number] => [
    name,
    Math.min(DEFAULT_LIMITS[name as keyof Limits], Math.floor(shares().spare / bytes)),
  ]);
  return { ...DEFAULT_LIMITS, ...Object.fromEntries(lowered) };
}

/** The most that a timer can wait. It fires at once if it is asked for more. */
export const LONGEST_WAIT = 2 ** 31 - 1;

/** Past these, a parser's or an executor's recursion could overflow the stack. */
const CEILINGS: Partial<Limits> = { depth: 200, inputDepth: 200 };

/** For a program's own queries. */
export const LOOSEST_LIMITS: Limits = {
  ...DEFAULT_LIMITS,
  ...Object.fromEntries(Object.keys(DEFAULT_LIMITS).map((name) => [name, Infinity])),
  ...CEILINGS,
};

export function readLimits(given: Partial<Limits> = {}): Limits {
  const entries = Object.entries(given).filter(([, value]) => value !== undefined);
  const names = Object.keys(DEFAULT_LIMITS);
  for (const [name, value] of entries) {
    if (!names.includes(name))
      throw badInput(
        `There is no limit ${quote(name)}.${didYouMean(name, names)} The limits are ${names.join(', ')}.`,
      );
    if (value !== Infinity && !(Number.isSafeInteger(value) && value > 0))
      throw badInput(`The limit "${name}" is ${quote(value)}, but must be a whole number above zero.`);
    const ceiling = CEILINGS[name as keyof Limits] ?? Infinity;
    if (value > ceiling) throw badInput(`The limit "${name}" is ${value}, but may be ${ceiling} at most.`);
  }
  return { ...defaultLimits(), ...Object.fromEntries(entries) };
}

export const formatCount = (count: number): string => count.toLocaleString('en-US');

/** `fault` says what is too large, and `remedy` what to do. Between them goes the limit's name and value. */
export function exceeded(limits: Limits, name: keyof Limits, fault: string, remedy: string): MeanwhileError {
  const message = `${fault}: the limit "${name}" is ${formatCount(limits[name])}. ${remedy}`;
  return new MeanwhileError('LIMIT_EXCEEDED', message);
}

export const inputTooDeep = (limits: Limits): Error =>
  exceeded(limits, 'inputDepth', 'A filter or another input is nested too deeply', 'Flatten it.');

export const tooManyValues = (limits: Limits): Error =>
  exceeded(limits, 'inputValues', 'The arguments hold too many values', 'Send fewer at once.');
