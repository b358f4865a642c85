import { type Answer, answerOf } from '../../graphql/execution/answer.js';
import type { Params } from '../../graphql/execution/pipeline.js';
import { requireWriter } from '../access/admit.js';
import { readText } from '../body.js';
import { isJson, type ResponseTypes, responseTypes, statusOfAnswer } from '../graphql/http/response-types.js';
import { usualParams } from '../graphql/http/shortcut.js';
import { HttpTransport, wantsParts } from '../graphql/http/http-transport.js';
import type { Operations } from '../graphql/operations.js';
import { TRANSPORT } from '../graphql/transport.js';
import { yogaRequest } from '../graphql/yoga-request.js';
import { type Reply, replyOf } from '../reply.js';
import type { Call, Route } from '../route.js';

const GRAPHQL_TEXT = /^application\/graphql(;|$)/i;

export function graphqlRoute(operations: Operations): Route {
  /** Passes a request to Yoga, with the body that has been read and the media type that has been chosen. */
  async function throughYoga(call: Call, types: ResponseTypes, body?: string): Promise<Reply> {
    const { request, url, caller } = call;
    const contentType = request.headers['content-type']?.toLowerCase() ?? '';
    const yoga = await operations.yoga();
    const forYoga = yogaRequest(yoga, request, {
      method: request.method,
      search: url.search,
      headers: { accept: types.single, 'content-type': contentType },
      body,
    });
    const context = { [TRANSPORT]: new HttpTransport(operations, call, types), claims: caller.claims };
    return replyOf(await yoga.handleRequest(forYoga, context));
  }

  /**
   * Answers a plain request without Yoga. Returns undefined, having run and counted nothing, if Yoga must handle the
   * request.
   */
  function withoutYoga(call: Call, types: ResponseTypes, body: string): Answer | Promise<Answer> | undefined {
    const params = isJson(types.single) && !operations.hasPlugins ? paramsOf(call, body) : undefined;
    if (!params) return undefined;
    const operation = operations.parse(params);
    if ('errors' in operation) return answerOf(operation);
    if (operation.kind === 'subscription' || wantsParts(operation, types)) return undefined;
    if (operation.kind === 'mutation') {
      requireWriter(call.caller);
      call.countAs('writes');
    }
    return operations.answer(operation, { caller: call.caller, signal: call.signal });
  }

  function paramsOf({ request, caller }: Call, body: string): Params | undefined {
    try {
      const sent = usualParams(request, body);
      const params = sent && operations.persisted.resolve(sent, caller);
      return typeof params?.query === 'string' ? (params as Params) : undefined;
    } catch {
      return undefined;
    }
  }

  return {
    methods: ['GET', 'POST'],
    path: '/graphql',
    scope: 'read',
    obeysRules: true,
    async handle(call) {
      const types = responseTypes(call.request.headers.accept);
      if (call.request.method === 'GET') return throughYoga(call, types);
      const body = await readText(call, !GRAPHQL_TEXT.test(call.request.headers['content-type'] ?? ''));
      const answer = await withoutYoga(call, types, body);
      if (!answer) return throughYoga(call, types, body);
      const headers = { 'content-type': `${types.single}; charset=utf-8` };
      return { status: statusOfAnswer(answer, types.single), headers, body: answer.text };
    },
  };
}
