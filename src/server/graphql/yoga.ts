import { createYoga, type Plugin, type YogaServerInstance } from 'graphql-yoga';
import type { Claims } from '../../caller.js';
import { badInput } from '../../errors.js';
import { mapStream } from '../../iterators.js';
import { isJsonObject } from '../../values/json.js';
import { HttpError } from '../http-error.js';
import { engineHooks } from './plugged-operation.js';
import { TRANSPORT, type Transport } from './transport.js';

/** Operations in one batch. */
const LARGEST_BATCH = 100;

export interface YogaContext {
  readonly [TRANSPORT]: Transport;
  readonly claims: Claims | undefined;
}

export type Yoga = YogaServerInstance<YogaContext, object> & {
  /** Whether a plugin has `onSchemaChange`. It may wrap resolvers, and the fast printer would skip most of them. */
  readonly mayWrapResolvers: boolean;
};

/** Yoga speaks GraphQL over HTTP, and runs an application's plugins on every transport. The pipeline does the rest. */
export function createGraphQLYoga(plugins: readonly Plugin[]): Yoga {
  // Plugins may add other plugins, and the full list is visible only from inside a plugin.
  let all: readonly Plugin[] = [];
  const lister: Plugin = { onPluginInit: ({ plugins }) => void (all = plugins) };
  const yoga = createYoga<YogaContext>({
    plugins: [usePipeline(), ...plugins, lister, finalChecks],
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
  return Object.assign(yoga, { mayWrapResolvers: all.some((plugin) => plugin.onSchemaChange) });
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
