import { type ErrorCode, MeanwhileError, refusal } from '../../errors.js';

/** The longest row, JSON document or RDF statement, in characters. */
export const MAX_RECORD = 16 * 1024 * 1024;

/** The widest table, which is as wide as a worksheet can be. */
export const MAX_COLUMNS = 16_384;

/** A fault that stops a whole file from being read. */
export function fileError(
  file: string,
  line: number | undefined,
  message: string,
  code: ErrorCode = 'INVALID_FILE',
): MeanwhileError {
  return refusal([{ code, file, line, message }]);
}

export const overLimit = (file: string, message: string, line?: number): MeanwhileError =>
  fileError(file, line, message, 'LIMIT_EXCEEDED');

/** Why a file could not be used, without the call and the path that Node adds, which may be of a temporary file. */
export function reasonOf(error: unknown): string {
  return (error as Error).message.split(',')[0];
}

/** What a library threw at a file, as that file's fault. Our own errors and the system's pass through. */
export function damaged(file: string, what: string, error: unknown, line?: number): unknown {
  if (!(error instanceof Error) || error instanceof MeanwhileError || 'syscall' in error) return error;
  return fileError(file, line, `${what} (${error.message.slice(0, 200).replace(/\.$/, '')}).`);
}

export function tooLong(file: string, line: number, hint: string): MeanwhileError {
  const message = `The record that starts here is longer than the limit of ${MAX_RECORD / 2 ** 20} MiB. ${hint}`;
  return overLimit(file, message, line);
}
