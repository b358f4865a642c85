import type { pino as Pino } from 'pino';
import { requirePackage } from '../lazy.js';
import type { Logger } from './options.js';

export const LOG_LEVELS = ['debug', 'info', 'warn', 'error', 'silent'] as const;
export type LogLevel = (typeof LOG_LEVELS)[number];

/** Lines of JSON on standard error. */
export function createLogger(level: LogLevel): Logger {
  const pino = requirePackage('pino') as typeof Pino;
  const formatters = { level: (label: string) => ({ level: label }) };
  return pino({ level, formatters, timestamp: pino.stdTimeFunctions.isoTime }, process.stderr);
}

/** What is safe to log of an error. Its other properties may hold a connection's password, or a token's claims. */
export function describeError(error: unknown, causes = 3): object {
  // An error from another thread arrives as a plain object, so this does not test for `Error`.
  if (typeof error !== 'object' || error === null || !('message' in error)) return { message: String(error) };
  const { name, message, code, stack, cause } = error as NodeJS.ErrnoException;
  return {
    name,
    message,
    code,
    stack,
    cause: cause && causes ? describeError(cause, causes - 1) : undefined,
  };
}
