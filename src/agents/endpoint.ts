import type { Params } from '../graphql/execution/pipeline.js';
import type { Limits } from '../limits.js';

/** Where an agent's operations run. The tools read nothing but GraphQL, so they obey whatever rules bind the caller there. */
export interface Endpoint {
  /** Whether the agent is offered the tool `mutate`. */
  readonly mayWrite: boolean;
  /** Bounds the parsing by which a tool tells a query from a mutation. */
  readonly limits: Limits;
  /** Resolves to the GraphQL response as JSON text. It may also refuse by throwing. */
  run(params: Params, signal: AbortSignal): Promise<string>;
  /** Told of each error that is hidden from the agent. */
  report(error: unknown): void;
}
