import type { Endpoint } from '../../agents/endpoint.js';
import { badInput } from '../../errors.js';
import { answerOf } from '../../graphql/execution/answer.js';
import type { Params } from '../../graphql/execution/pipeline.js';
import { buildSchema } from '../../graphql/schema/build-schema.js';
import { roleOf } from '../../model/access/role-of.js';
import { isJsonObject, type JsonObject } from '../../values/json.js';
import { readText } from '../body.js';
import { fetchHeaders } from '../connection.js';
import type { Operations } from '../graphql/operations.js';
import { runMessage } from '../graphql/run-message.js';
import { thrownIn } from '../graphql/transport.js';
import { replyOf } from '../reply.js';
import type { Call, Route } from '../route.js';
import type { Services } from '../services.js';

/** The Model Context Protocol over HTTP. Its packages are loaded by the first request for it. */
export function mcpRoute(services: Services, operations: Operations): Route {
  return {
    methods: ['POST'],
    path: '/mcp',
    scope: 'read',
    obeysRules: true,
    async handle(call) {
      const { request, url, signal } = call;
      const message = readMessage(await readText(call));
      const { answerMessage } = await import('../../agents/http.js');
      const endpoint: Endpoint = {
        mayWrite: await mayWrite(services, call),
        limits: services.limits,
        run: (params) => runOperation(operations, call, params),
        report: services.report,
      };
      const headers = fetchHeaders(request.headers);
      return replyOf(
        await answerMessage(endpoint, new Request(url, { method: 'POST', headers, signal }), message),
      );
    },
  };
}

/** A batch is refused, because each of its messages would have the limits of a whole request. */
function readMessage(text: string): JsonObject {
  try {
    const message: unknown = JSON.parse(text);
    if (isJsonObject(message)) return message;
  } catch {
    // It is refused below.
  }
  throw badInput('The body must be one JSON-RPC message.');
}

/** Whether any mutation could succeed. Each is still checked as it runs. */
async function mayWrite({ schemaOptions }: Services, { caller, graph }: Call): Promise<boolean> {
  const { schema } = await graph.read();
  const role = roleOf(caller, schema);
  if (!role) return caller.refusal('write') === undefined;
  const { schema: own } = buildSchema(schema, { ...schemaOptions, role: role.name });
  return caller.membership?.writeRefusal === undefined && Boolean(own.getMutationType());
}

/** Runs an agent's operation through the server's plugins and trusted documents, like an operation from a WebSocket. */
async function runOperation(operations: Operations, call: Call, sent: Params): Promise<string> {
  const { request, caller, signal } = call;
  let text: string | undefined;
  const outcome = await runMessage(operations, { request, caller }, sent, async (params, context) => {
    const operation = operations.parse(params);
    if ('errors' in operation) return operation;
    if (operation.kind === 'mutation') call.countAs('writes');
    if (operations.hasPlugins) return operations.execute(operation, { caller, signal, context });
    // Without plugins a query may run on another thread, which gives text.
    ({ text } = await operations.answer(operation, { caller, signal }));
    return {};
  });
  if (Symbol.asyncIterator in outcome)
    throw badInput('A plugin answered with a stream, which a tool cannot send.');
  const thrown = thrownIn(outcome);
  if (thrown) throw thrown;
  return text ?? answerOf(outcome).text;
}
