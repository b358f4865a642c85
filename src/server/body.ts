import { badInput } from '../errors.js';
import { exceeded, formatCount, type Limits, LONGEST_WAIT } from '../limits.js';
import { HttpError } from './http-error.js';
import { checkJsonSize } from './json-size.js';
import type { Call } from './route.js';

const UTF8 = new TextDecoder('utf-8', { fatal: true });

/** The whole body as text, within the limit on a request's size. */
export async function readText(call: Call, isJson = true): Promise<string> {
  const chunks: Buffer[] = [];
  const next = limitedReader(call, 'bodyBytes');
  for (let chunk = await next(); chunk; chunk = await next()) chunks.push(chunk);
  const bytes = chunks.length === 1 ? chunks[0] : Buffer.concat(chunks);
  if (isJson) checkJsonSize(bytes, call.limits);
  return decodeText(bytes);
}

export function decodeText(bytes: Uint8Array): string {
  try {
    return UTF8.decode(bytes);
  } catch {
    throw badInput("The request's body is not valid UTF-8.");
  }
}

/** The body of an upload, within the limit on an import's size. */
export async function* readUpload(call: Call): AsyncIterable<Uint8Array> {
  // A body that the framework has parsed cannot be used: its numbers are rounded, and its line numbers are lost.
  if (call.request.isParsed)
    throw badInput('A body parser has read this upload. Mount the handler before the parser.');
  const next = limitedReader(call, 'importBytes');
  for (let chunk = await next(); chunk; chunk = await next()) yield chunk;
}

/** Returns a function that gives the next chunk of the body, or null at its end. */
function limitedReader(
  { request, limits }: Call,
  limit: 'bodyBytes' | 'importBytes',
): () => Promise<Buffer | null> {
  const checkSize = (size: number): void => {
    if (size > limits[limit])
      throw exceeded(limits, limit, "The request's body has too many bytes", 'Send it in smaller parts.');
  };
  checkSize(Number(request.headers['content-length']));
  let size = 0;
  return async () => {
    const next = request.nextChunk();
    const chunk = next instanceof Promise ? await unlessStalled(next, limits) : next;
    checkSize((size += chunk?.length ?? 0));
    return chunk;
  };
}

function unlessStalled<T>(arrival: Promise<T>, { stallMs }: Limits): Promise<T> {
  return new Promise((resolve, reject) => {
    const stall = (): void => {
      const message = `The request's body stopped arriving: the limit "stallMs" is ${formatCount(stallMs)}.`;
      reject(new HttpError(408, { code: 'TIMEOUT', message }, { connection: 'close' }));
    };
    const timer = setTimeout(stall, Math.min(stallMs, LONGEST_WAIT));
    arrival.finally(() => clearTimeout(timer)).then(resolve, reject);
  });
}
