import { type Answer, answerOf } from '../../graphql/execution/answer.js';
import type { Params } from '../../graphql/execution/pipeline.js';
import type { Limits } from '../../limits.js';
import { requireWriter } from '../access/admit.js';
import { isJson, type ResponseTypes, responseTypes, statusOfAnswer } from '../graphql/http/response-types.js';
import { usualParams } from '../graphql/http/shortcut.js';
import { HttpTransport, wantsParts } from '../graphql/http/transport.js';
import type { Operations } from '../graphql/operations.js';
import { TRANSPORT } from '../graphql/yoga.js';
import { yogaRequest } from '../graphql/yoga-request.js';
import { sendStream, sendText } from '../respond.js';
import type { Call, Route } from '../route.js';

/** Headers of Yoga's response that are not copied, because Node frames the response itself. */
const FRAMING = ['connection', 'content-encoding', 'content-length', 'transfer-encoding'];

export function graphqlRoute(operations: Operations, limits: Limits): Route {
  /**
   * Passes a request to Yoga. Yoga's own adapter for `node:http` would read the body again and turn off the stall
   * timer, so it is not used.
   */
  async function throughYoga(call: Call, types: ResponseTypes, body?: string): Promise<void> {
    const { request, response, url, caller } = call;
    const contentType = request.headers['content-type']?.toLowerCase() ?? '';
    const question = yogaRequest(operations.yoga, request, {
      method: request.method,
      search: url.search,
      headers: { accept: types.single, 'content-type': contentType },
      body,
    });
    const transport = new HttpTransport(operations, limits, call, types);
    const reply = await operations.yoga.handleRequest(question, {
      [TRANSPORT]: transport,
      claims: caller.claims,
    });
    for (const [name, value] of reply.headers) {
      if (!FRAMING.includes(name.toLowerCase()) || (name === 'content-encoding' && value !== 'none'))
        response.appendHeader(name, value);
    }
    if (!/^(text\/event-stream|multipart\/)/.test(reply.headers.get('content-type') ?? ''))
      return sendText(response, reply.status, {}, new Uint8Array(await reply.arrayBuffer()));
    // The last header stops nginx from holding events back.
    await sendStream(response, { 'cache-control': 'no-cache', 'x-accel-buffering': 'no' }, reply.body!);
  }

  /**
   * Answers a plain request without Yoga. Returns undefined, having run and counted nothing, if Yoga must handle the
   * request.
   */
  function roundYoga(call: Call, types: ResponseTypes, body: string): Answer | Promise<Answer> | undefined {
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
      const body = await call.text();
      const answer = await roundYoga(call, types, body);
      if (!answer) return throughYoga(call, types, body);
      const headers = { 'content-type': `${types.single}; charset=utf-8` };
      sendText(call.response, statusOfAnswer(answer, types.single), headers, answer.text);
    },
  };
}
