import { MeanwhileError } from '../errors.js';

/** The result of `work` as a list of one item, or an empty list if `work` refuses its input. */
export function unlessRefused<T>(work: () => T): T[] {
  try {
    return [work()];
  } catch (error) {
    if (error instanceof MeanwhileError) return [];
    throw error;
  }
}
