import type { Operations } from '../graphql/operations.js';
import { createGraphQLYoga, type Question } from '../graphql/yoga.js';
import { sendStream, sendText } from '../respond.js';
import type { Route } from '../route.js';

/** Yoga then makes an empty one, and has nothing to copy. */
const NO_CONTEXT = undefined as never;

/** Yoga's own bridge to `node:http` is left out: it would read the body again, and turn off the stall timer. */
export function graphqlRoute(operations: Operations): Route {
  const yoga = createGraphQLYoga(operations);
  return {
    methods: ['GET', 'POST'],
    path: '/graphql',
    scope: 'read',
    async handle(call) {
      const { request, response, url } = call;
      const { accept = '*/*', 'content-type': contentType = '' } = request.headers;
      const question = new yoga.fetchAPI.Request(url.href, {
        method: request.method,
        headers: { accept, 'content-type': contentType },
        body: request.method === 'POST' ? await call.text() : undefined,
      });
      const answer = await yoga.handleRequest(
        Object.assign(question, { call }) satisfies Question,
        NO_CONTEXT,
      );
      const type = answer.headers.get('content-type') ?? '';
      if (type === '' || type.includes('json'))
        return sendText(response, answer.status, type ? { 'content-type': type } : {}, await answer.text());
      // The last header stops nginx from holding events back.
      const headers = { 'content-type': type, 'cache-control': 'no-cache', 'x-accel-buffering': 'no' };
      await sendStream(response, headers, answer.body!);
    },
  };
}
