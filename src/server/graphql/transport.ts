import { type ExecutionResult, GraphQLError } from 'graphql';
import type { Params } from '../../graphql/execution/pipeline.js';
import type { Outcome } from '../../graphql/execution/prepared-operation.js';
import type { SentParams } from './persisted.js';

/** The key of the transport in Yoga's context. */
export const TRANSPORT = Symbol('transport');

/** How Yoga calls back into the HTTP request or WebSocket message that it is handling. */
export interface Transport {
  /** Finds the text of a persisted document. */
  resolve(params: SentParams): SentParams;
  /** Runs one operation. `context` is the plugins' own. */
  run(params: Params, context: object, request: Request): Promise<Outcome>;
  /** Called before the first operation of a batch. */
  beginBatch?(): void;
  /** Prepares a result for Yoga to send. */
  finish?(result: ExecutionResult): ExecutionResult;
}

/** The error that a plugin or a transport threw, if Yoga has put one in the result. It has not been masked yet. */
export function thrownIn({ errors }: ExecutionResult): unknown {
  const cause = errors?.[0]?.originalError;
  return cause instanceof GraphQLError ? undefined : cause;
}
