import type { Readable } from 'node:stream';
import { buffer } from 'node:stream/consumers';
import { requireScope } from '../../caller.js';
import { badInput, type ErrorCode, MeanwhileError, quote } from '../../errors.js';
import { Meter } from '../../graph/read/meter.js';
import { isWriting } from '../../woql/analysis.js';
import { errorEnvelope, parseRequest, successEnvelope } from '../../woql/envelope.js';
import { executeWoql } from '../../woql/execute.js';
import { parseResource } from '../../woql/resource-path.js';
import { decodeText, readText, readUpload } from '../body.js';
import { isForm, readForm } from '../form.js';
import { headersOf, HttpError, statusOf } from '../http-error.js';
import { checkJsonSize } from '../json-size.js';
import { jsonReply, type Reply } from '../reply.js';
import type { Call } from '../route.js';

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
export async function handle(call: Call): Promise<Reply> {
  const { graph, url, limits, caller, signal } = call;
  const meter = new Meter({ signal, timeoutMs: limits.timeMs });
  let isReceived = false;
  try {
    const resource = url.pathname.slice(PREFIX.length + 1).replace(/\/$/, '');
    const { database, commit: asOf } = parseResource(resource);
    const { text, files } = await readBody(call);
    isReceived = true;
    const { query, author, message } = parseRequest(text);
    if (isWriting(query)) {
      requireScope(caller, 'write');
      call.countAs('writes');
    }
    const options = { asOf, database, files, meter, message, author: caller.author ?? author };
    const result = await executeWoql(graph, query, options);
    return jsonReply(successEnvelope(result), 200, {
      'terminusdb-data-version': `commit:${result.commit}`,
    });
  } catch (error) {
    if (!(error instanceof MeanwhileError) || NOT_THE_QUERY.includes(error.code)) throw error;
    // An error in the query is a 400, as in TerminusDB. A body that is too large or stalls, and a full server, keep
    // their own statuses.
    const status = isReceived && !(error instanceof HttpError) ? 400 : statusOf(error);
    return jsonReply(errorEnvelope(error), status, headersOf(error));
  }
}

/** JSON or, for a query with a `Get`, a form with that JSON as its `payload` and the files beside it. */
async function readBody(call: Call): Promise<{ text: string; files?: Record<string, Uint8Array> }> {
  if (!isForm(call)) return { text: await readText(call) };
  let payload: Buffer | undefined;
  const files = new Map<string, Buffer>();
  const take = async (field: string, content: Readable, filename?: string): Promise<void> => {
    const bytes = await buffer(content);
    if (field === 'payload') {
      if (payload) throw badInput('The form has more than one "payload".');
      payload = bytes;
    } else if (filename !== undefined) {
      // A client may send a file once for each `Get` that reads it.
      if (files.get(filename)?.equals(bytes) === false)
        throw badInput(`The form has two different files named ${quote(filename)}. Rename one.`);
      files.set(filename, bytes);
    }
  };
  await readForm(call, take, smallUpload(call));
  if (!payload?.length)
    throw badInput('The body is not a whole multipart form with the query as its "payload".');
  checkJsonSize(payload, call.limits);
  return { text: decodeText(payload), files: Object.fromEntries(files) };
}

async function* smallUpload(call: Call): AsyncIterable<Uint8Array> {
  let size = 0;
  for await (const chunk of readUpload(call)) {
    if ((size += chunk.length) > LARGEST_FORM)
      throw new MeanwhileError('LIMIT_EXCEEDED', 'A query and its files may be 32 MiB at most. Use import.');
    yield chunk;
  }
}
