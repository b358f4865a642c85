import { MeanwhileError } from '../../errors.js';

/** A read met a run that has been deleted, because a merge, an erasure or a pruning replaced it. A new read will not. */
export class RunReplaced extends MeanwhileError {
  constructor() {
    super('UNAVAILABLE', 'The documents were rewritten while they were being read. Try again.');
  }
}
