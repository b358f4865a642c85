import type { ExecutionResult } from 'graphql';
import type { Caller } from '../../caller.js';
import { badInput } from '../../errors.js';
import type { Params } from '../../graphql/execution/pipeline.js';
import type { RequestHead } from '../connection.js';
import type { Operations } from './operations.js';
import type { SentParams } from './persisted.js';
import { TRANSPORT, type Transport } from './transport.js';
import { yogaRequest } from './yoga-request.js';

/**
 * Passes an operation from a WebSocket or an agent through any plugins, and then to `run`. The plugins see the headers
 * of the HTTP request that opened the socket or carried the agent's message.
 */
export async function runMessage(
  operations: Operations,
  { request: carrier, caller }: { request: RequestHead; caller: Caller },
  sent: SentParams,
  run: (params: Params, context?: object) => ReturnType<Transport['run']>,
): Promise<ExecutionResult | AsyncIterable<ExecutionResult>> {
  const resolve = (params: SentParams): SentParams => operations.persisted.resolve(params, caller);
  if (!operations.hasPlugins) {
    const params = resolve(sent);
    return run({ ...params, query: params.query ?? '' });
  }
  const yoga = await operations.yoga();
  // A WebSocket is opened by a GET, and Yoga refuses mutations over GET.
  const request = yogaRequest(yoga, carrier, { method: 'POST' });
  const context = { [TRANSPORT]: { resolve, run }, claims: caller.claims, request };
  const outcome = await yoga.getResultForParams({ params: sent as never, request }, context);
  if (!outcome) throw badInput('A plugin left the operation with no result.');
  return outcome;
}
