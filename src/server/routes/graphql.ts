import { renderGraphiQL } from '@graphql-yoga/render-graphiql';
import { createYoga, type Plugin } from 'graphql-yoga';
import { presentError } from '../../graphql/present-error.js';
import { GraphQLRequest } from '../../graphql/request.js';
import type { Call, Route } from '../route.js';

export interface GraphQLRouteOptions {
  /** What GraphiQL opens on. */
  readonly sampleQuery?: string;
  readonly onError: (error: unknown) => void;
}

interface ServerContext {
  readonly call: Call;
  begun?: GraphQLRequest;
}

/** Yoga speaks HTTP and validates; each request brings its own commit's schema, and runs itself. */
function useRequests({ onError }: GraphQLRouteOptions): Plugin<ServerContext, ServerContext> {
  return {
    async onParams({ params, context, setResult }) {
      const { graph, caller, signal } = context.call;
      const options = {
        extensions: params.extensions,
        author: caller.author,
        readOnly: caller.refusal('write'),
        signal,
        onError,
      };
      try {
        context.begun = await GraphQLRequest.begin(graph, options);
      } catch (error) {
        setResult({ errors: [presentError(error, onError)] });
      }
    },
    onEnveloped: ({ context, setSchema }) => setSchema(context!.begun!.schema),
    onExecute: ({ args, setExecuteFn }) =>
      setExecuteFn((operation) => args.contextValue.begun!.execute(operation)),
    onSubscribe: ({ args, setSubscribeFn }) =>
      setSubscribeFn((operation) => args.contextValue.begun!.subscribe(operation)),
  };
}

export function graphqlRoute(options: GraphQLRouteOptions): Route {
  const yoga = createYoga<ServerContext>({
    graphqlEndpoint: '/graphql',
    plugins: [useRequests(options)],
    graphiql: { title: 'Meanwhile', defaultQuery: options.sampleQuery },
    renderGraphiQL,
    cors: false,
    landingPage: false,
    logging: false,
    multipart: false,
  });
  return {
    methods: ['GET', 'POST'],
    path: '/graphql',
    scope: 'read',
    handle: async (call) => void (await yoga.handle(call.request, call.response, { call })),
  };
}
