import type { GraphQLError } from 'graphql';
import { serially } from '../../serially.js';

/** The operations that resolvers run inside one mutation. A transaction takes one call at a time, so they take turns. */
export class InnerQueries {
  /** The errors of inner mutations. A failed one may have written a part, so the transaction cannot be committed. */
  readonly failures: GraphQLError[] = [];
  private readonly inTurn = serially();
  private isOpen = true;

  run<T>(work: () => Promise<T>): Promise<T> {
    if (!this.isOpen) return Promise.reject(new Error('query() was called after its mutation had ended.'));
    return this.inTurn(work);
  }

  /** Resolves when the operations that have been asked for so far have ended. */
  idle(): Promise<void> {
    return this.inTurn(async () => undefined);
  }

  /** Refuses further operations, and waits for any that a resolver started and did not await. */
  close(): Promise<void> {
    this.isOpen = false;
    return this.idle();
  }
}
