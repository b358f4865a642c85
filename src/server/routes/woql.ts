import { badInput, type ErrorCode, MeanwhileError } from '../../errors.js';
import { errorEnvelope, parseRequest, successEnvelope } from '../../woql/envelope.js';
import { executeWoql } from '../../woql/execute.js';
import { parseResource } from '../../woql/resource-path.js';
import { isWriting } from '../../woql/run.js';
import { headersOf, HttpError, statusOf } from '../http-error.js';
import { JSON_TYPE, sendJson, sendText } from '../respond.js';
import type { Call, Route } from '../route.js';

const PREFIX = '/api/woql';

/** A form is held in memory. */
const LARGEST_FORM = 32 * 2 ** 20;

/** These errors are not about the query, so they keep the statuses that they have on every other route. */
const NOT_THE_QUERY: readonly ErrorCode[] = [
  'UNAUTHENTICATED',
  'FORBIDDEN',
  'STORAGE_ERROR',
  'STORE_CORRUPT',
];

/** The rest of the path names a database, and perhaps a commit. Any database name means this store. */
export const woqlRoute: Route = {
  methods: ['POST'],
  path: `${PREFIX}/*`,
  scope: 'read',
  async handle(call) {
    const { graph, url, response, caller, meter } = call;
    let isReceived = false;
    try {
      const resource = url.pathname.slice(PREFIX.length + 1).replace(/\/$/, '');
      const { database, commit: asOf } = parseResource(resource);
      const { text, files } = await readBody(call);
      isReceived = true;
      const { query, author, message } = parseRequest(text);
      if (isWriting(query)) {
        call.require('write');
        call.countAs('writes');
      }
      const options = { asOf, database, files, meter, message, author: caller.author ?? author };
      const result = await executeWoql(graph, query, options);
      response.setHeader('terminusdb-data-version', `commit:${result.commit}`);
      sendJson(response, 200, successEnvelope(result));
    } catch (error) {
      if (!(error instanceof MeanwhileError) || NOT_THE_QUERY.includes(error.code)) throw error;
      // An error in the query is a 400, as in TerminusDB. A body that is too large or stalls, and a full server, keep
      // their own statuses.
      const status = isReceived && !(error instanceof HttpError) ? 400 : statusOf(error);
      const headers = { ...headersOf(error), 'content-type': JSON_TYPE };
      sendText(response, status, headers, JSON.stringify(errorEnvelope(error)));
    }
  },
};

/** JSON or, for a query with a `Get`, a form with that JSON as its `payload` and the files beside it. */
async function readBody(call: Call): Promise<{ text: string; files?: Record<string, Uint8Array> }> {
  const type = call.request.headers['content-type'] ?? '';
  if (!/^multipart\//i.test(type)) return { text: await call.text() };
  const chunks: Uint8Array[] = [];
  let size = 0;
  for await (const chunk of call.upload()) {
    if ((size += chunk.length) > LARGEST_FORM) {
      throw new MeanwhileError('LIMIT_EXCEEDED', 'A query and its files may be 32 MiB at most. Use import.');
    }
    chunks.push(chunk);
  }
  const form = await new Response(Buffer.concat(chunks), { headers: { 'content-type': type } })
    .formData()
    .catch(() => undefined);
  const payload = form?.get('payload');
  if (!form || !payload)
    throw badInput('The body is not a whole multipart form with the query as its "payload".');
  const files: [string, Uint8Array][] = [];
  for (const [field, part] of form) {
    if (field !== 'payload' && typeof part !== 'string')
      files.push([part.name, new Uint8Array(await part.arrayBuffer())]);
  }
  return {
    text: typeof payload === 'string' ? payload : await payload.text(),
    files: Object.fromEntries(files),
  };
}
