export type ErrorCode =
  | 'BAD_USER_INPUT'
  | 'BAD_CURSOR'
  | 'INVALID_SCHEMA'
  | 'INVALID_DOCUMENT'
  | 'INVALID_FILE'
  | 'SCHEMA_MISMATCH'
  | 'DANGLING_LINK'
  | 'STILL_LINKED'
  | 'KEY_CHANGED'
  | 'DUPLICATE_ID'
  | 'OVERLAP'
  | 'DUPLICATE_VALUE'
  | 'CHECK_FAILED'
  | 'OUTSIDE_PERIOD'
  | 'NOT_FOUND'
  | 'CONFLICT'
  | 'UNKNOWN_COMMIT'
  | 'HISTORY_PRUNED'
  | 'LIMIT_EXCEEDED'
  | 'TIMEOUT'
  | 'CANCELLED'
  | 'SLOW_SUBSCRIBER'
  | 'UNAUTHENTICATED'
  | 'FORBIDDEN'
  | 'UNAVAILABLE'
  | 'PORT_IN_USE'
  | 'STORE_NOT_FOUND'
  | 'STORE_LOCKED'
  | 'STORE_FORMAT'
  | 'STORE_CORRUPT'
  | 'STORAGE_ERROR';

/** Where a document came from. */
export interface Origin {
  readonly file?: string;
  readonly line?: number;
  /** Its place among an import's records, from 0. Several may share a line. */
  readonly record?: number;
}

/** One thing that is wrong with the input, and as much as is known of where. */
export interface Problem extends Origin {
  readonly code: ErrorCode;
  readonly message: string;
  readonly id?: string;
  readonly field?: string;
  readonly value?: unknown;
}

/** How many problems one error spells out. */
export const PROBLEMS_SHOWN = 20;

/** An error that is meant for the user to read. Any other error is a bug, and servers mask it. */
export class MeanwhileError extends Error {
  override readonly name = 'MeanwhileError';

  constructor(
    readonly code: ErrorCode,
    message: string,
    readonly problems: readonly Problem[] = [],
    options?: ErrorOptions,
  ) {
    super(message, options);
  }
}

export function badInput(message: string): MeanwhileError {
  return new MeanwhileError('BAD_USER_INPUT', message);
}

export function forbidden(message: string): MeanwhileError {
  return new MeanwhileError('FORBIDDEN', message);
}

/** One error for several problems. It takes the code of the first. */
export function refusal(problems: readonly Problem[]): MeanwhileError {
  const lines = problems.slice(0, PROBLEMS_SHOWN).map(describeProblem);
  if (problems.length > PROBLEMS_SHOWN) lines.push('… and more.');
  return new MeanwhileError(problems[0].code, lines.join('\n'), problems);
}

function describeProblem({ file, line, id, field, message }: Problem): string {
  const place = file !== undefined && line !== undefined ? `${file}:${line}` : file;
  const where = [place, id, field === undefined ? undefined : `field ${quote(field)}`].filter(Boolean);
  return where.length > 0 ? `${where.join(', ')}: ${message}` : message;
}

/** A user's value, made short and safe to put in a message. */
export function quote(value: unknown): string {
  const isNumber = typeof value === 'number' || typeof value === 'bigint' || isWrappedNumber(value);
  const text = isNumber ? String(value) : (JSON.stringify(value, plainNumbers) ?? String(value));
  return text.length > 80 ? `${text.slice(0, 79).toWellFormed()}…` : text;
}

function isWrappedNumber(value: unknown): value is { toString(): string } {
  return typeof value === 'object' && value !== null && 'isLosslessNumber' in value;
}

function plainNumbers(_key: string, value: unknown): unknown {
  return typeof value === 'bigint' || isWrappedNumber(value) ? Number(value.toString()) : value;
}

/** ` Did you mean "x"?` when one of the options is close to the word, and otherwise nothing. */
export function didYouMean(word: string, options: Iterable<string>): string {
  if (word.length > 100) return '';
  let best: string | undefined;
  let least = Math.floor(word.length * 0.4) + 1;
  for (const option of options) {
    const distance = editDistance(word.toLowerCase(), option.toLowerCase());
    if (distance < least) [best, least] = [option, distance];
  }
  return best === undefined ? '' : ` Did you mean ${quote(best)}?`;
}

/** In code points. */
export function editDistance(from: string, to: string): number {
  const [a, b] = [[...from], [...to]];
  let row = Array.from({ length: b.length + 1 }, (_, j) => j);
  for (let i = 0; i < a.length; i++) {
    const next = [i + 1];
    for (let j = 0; j < b.length; j++) {
      next.push(Math.min(next[j] + 1, row[j + 1] + 1, row[j] + (a[i] === b[j] ? 0 : 1)));
    }
    row = next;
  }
  return row[b.length];
}
