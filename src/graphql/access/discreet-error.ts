import { type ErrorCode, MeanwhileError } from '../../errors.js';

const MESSAGES: Partial<Record<ErrorCode, string>> = {
  OVERLAP: 'It overlaps another document, and "noOverlap" forbids that. Choose another time.',
  DUPLICATE_VALUE: 'Another document has the same value, and "unique" forbids that. Choose another.',
  OUTSIDE_PERIOD: 'A document would last outside the one that it links to, and "within" forbids that.',
  STILL_LINKED: 'Another document still links to it. Delete that too, or change its link first.',
  DANGLING_LINK: 'A link leads to no document. Link to one that exists, or create it first.',
  INVALID_DOCUMENT: 'An interval would start after it ends.',
};

/** Rewords a constraint's error for a caller under access rules. The original may name documents that are hidden. */
export function discreetError(error: unknown): unknown {
  if (!(error instanceof MeanwhileError) || error.problems.length === 0) return error;
  const [{ code, message }] = error.problems;
  if (code === 'CHECK_FAILED') return new MeanwhileError(code, message);
  return new MeanwhileError(error.code, MESSAGES[error.code] ?? 'The commit was refused.');
}
