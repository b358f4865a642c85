import { MeanwhileError } from '../../errors.js';
import { formatCount } from '../../limits.js';

/** A mutation is held in memory, and no other commit is made while it runs. */
export const MOST_WRITTEN = 10_000;

export function tooMany(fault: string, remedy: string): MeanwhileError {
  const limit = `one mutation writes ${formatCount(MOST_WRITTEN)} at most, so nothing was written`;
  return new MeanwhileError('LIMIT_EXCEEDED', `${fault}, but ${limit}. ${remedy}`);
}
