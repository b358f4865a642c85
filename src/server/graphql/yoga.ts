import { type ExecutionResult, GraphQLError } from 'graphql';
import { createYoga, type Plugin, type YogaServerInstance } from 'graphql-yoga';
import type { Params } from '../../graphql/execution/pipeline.js';
import type { Results } from '../../graphql/execution/prepared-operation.js';
import type { Claims } from '../../caller.js';
import { badInput } from '../../errors.js';
import { mapStream } from '../../iterators.js';
import { isJsonObject } from '../../values/json.js';
import { HttpError } from '../http-error.js';
import { engineHooks } from './plugged-operation.js';
import type { SentParams } from './persisted.js';

/** Operations in one batch. */
const LARGEST_BATCH = 100;

export const TRANSPORT = Symbol('transport');

/** How Yoga calls back into the HTTP request or WebSocket message that it is handling. */
export interface Transport {
  /** Finds the text of a persisted document. */
  resolve(params: SentParams): SentParams;
  /** Runs one operation. `context` is the plugins' own. */
  run(params: Params, context: object, request: Request): Promise<ExecutionResult | Results>;
  /** Called before the first operation of a batch. */
  beginBatch?(): void;
  /** Prepares a result for Yoga to send. */
  finish?(result: ExecutionResult): ExecutionResult;
}

export interface YogaContext {
  readonly [TRANSPORT]: Transport;
  readonly claims: Claims | undefined;
}

export type Yoga = YogaServerInstance<YogaContext, object>;

/** Yoga speaks GraphQL over HTTP, and runs an application's plugins on every transport. The pipeline does the rest. */
export function createGraphQLYoga(plugins: readonly Plugin[]): Yoga {
  return createYoga<YogaContext>({
    plugins: [usePipeline(), ...plugins, finalChecks],
    batching: { limit: LARGEST_BATCH },
    cors: false,
    graphiql: false,
    // Yoga's health check cannot be turned off, and answers any URL that ends in this text. No URL ends in a space.
    healthCheckEndpoint: ' ',
    landingPage: false,
    logging: false,
    maskedErrors: false,
    maxRequestBodySize: false,
    multipart: false,
    parserAndValidationCache: false,
  });
}

/** Makes Yoga run operations through our pipeline. It comes first, so that an application's plugins wrap its steps. */
const usePipeline = (): Plugin<object, YogaContext> => ({
  ...engineHooks(),
  onRequestParse({ request, requestParser, setRequestParser }) {
    if (
      !requestParser ||
      (request.method === 'POST' && request.headers.get('content-type')?.includes('json'))
    )
      return;
    setRequestParser(async () => {
      try {
        const documentId = new URL(request.url).searchParams.get('documentId');
        return Object.assign(await requestParser(request), documentId && { documentId });
      } catch {
        // Yoga's parsers of URLs and forms let the error of `JSON.parse` escape.
        throw badInput('"variables" and "extensions" must be JSON.');
      }
    });
  },
  onParams({ setParamsHandler, context, request }) {
    const transport = Object.assign(context, { request })[TRANSPORT];
    setParamsHandler(({ params }) => transport.run({ ...params, query: params.query! }, context, request));
  },
});

/** Checks the parameters and finishes the result, after an application's plugins have had the chance to change them. */
const finalChecks: Plugin<object, YogaContext> = {
  onRequestParse({ requestParser, serverContext }) {
    if (!requestParser)
      throw new HttpError(415, badInput('Send the request with "Content-Type: application/json".'));
    return {
      onRequestParseDone({ requestParserResult }) {
        if (Array.isArray(requestParserResult)) serverContext[TRANSPORT].beginBatch?.();
      },
    };
  },
  onParams({ params, setParams, context }) {
    if (!isJsonObject(params)) return;
    // Yoga checks the type of every parameter but this one.
    if (typeof (params.operationName ?? '') !== 'string') throw badInput('"operationName" must be a string.');
    setParams(context[TRANSPORT].resolve(params) as typeof params);
  },
  onResultProcess({ result, setResult, serverContext }) {
    const finish = serverContext[TRANSPORT].finish!;
    if (Array.isArray(result)) setResult(result.map(finish));
    else setResult(Symbol.asyncIterator in result ? mapStream(result, finish) : finish(result));
  },
};

/** The error that a plugin or a transport threw, if Yoga has put one in the result. It has not been masked yet. */
export function thrownIn({ errors }: ExecutionResult): unknown {
  const cause = errors?.[0]?.originalError;
  return cause instanceof GraphQLError ? undefined : cause;
}
