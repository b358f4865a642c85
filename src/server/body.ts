import { isUtf8 } from 'node:buffer';
import type { IncomingMessage } from 'node:http';
import { badInput, MeanwhileError } from '../errors.js';
import { HttpError } from './http-error.js';
import { checkJsonSize } from './json-size.js';
import { exceeded, formatCount, type Limits, LONGEST_WAIT } from '../limits.js';

type SizeLimit = 'bodyBytes' | 'importBytes';

export async function readText(request: IncomingMessage, limits: Limits): Promise<string> {
  if (wasRead(request)) {
    const text = parsedText(request);
    checkSize(Buffer.byteLength(text), limits, 'bodyBytes');
    return text;
  }
  const parts: Buffer[] = [];
  const next = partsOf(request, limits, 'bodyBytes');
  for (let part = await next(); part; part = await next()) parts.push(part);
  const bytes = parts.length === 1 ? parts[0] : Buffer.concat(parts);
  if (!isUtf8(bytes)) throw badInput("The request's body is not valid UTF-8.");
  if (!/^application\/graphql(;|$)/i.test(request.headers['content-type'] ?? ''))
    checkJsonSize(bytes, limits);
  return bytes.toString();
}

export async function* readUpload(request: IncomingMessage, limits: Limits): AsyncIterable<Uint8Array> {
  if (wasRead(request)) {
    const { body } = request;
    // A body that the framework has already parsed cannot be used: its numbers are rounded, and its line numbers are
    // lost.
    if (typeof body !== 'string' && !Buffer.isBuffer(body))
      throw badInput('A body parser has read this upload. Mount the handler before the parser.');
    checkSize(Buffer.byteLength(body), limits, 'importBytes');
    return yield Buffer.from(body);
  }
  const next = partsOf(request, limits, 'importBytes');
  for (let part = await next(); part; part = await next()) yield part;
}

type Parsed = IncomingMessage & { readonly body?: unknown };

/** A framework that this is mounted in may have read the body already. */
function wasRead(request: Parsed): request is Parsed & { readonly readableEnded: true } {
  return request.readableEnded && (request.body !== undefined || request.readableDidRead);
}

function parsedText({ body, headers }: Parsed): string {
  if (body === undefined)
    throw badInput(
      'The request\'s body has been read, and is not in "request.body". In Fastify, pass its own request and reply.',
    );
  if (typeof body === 'string' || Buffer.isBuffer(body)) return String(body);
  const isForm = /^application\/x-www-form-urlencoded/i.test(headers['content-type'] ?? '');
  return isForm ? String(new URLSearchParams(Object(body))) : JSON.stringify(body);
}

/**
 * Reads and discards the rest of a body, for a limited time. If the socket closed at once, the client would lose the
 * response.
 */
export function discardRest(request: IncomingMessage, { stallMs }: Limits): void {
  if (request.readableEnded || request.destroyed) return;
  request.resume();
  if (request.complete) return;
  setTimeout(() => request.complete || request.socket.destroy(), Math.min(stallMs, LONGEST_WAIT)).unref();
}

/**
 * Returns a function that gives the next chunk of the body, or null at its end. Unlike the stream's iterator, it
 * never destroys the socket.
 */
function partsOf(request: IncomingMessage, limits: Limits, limit: SizeLimit): () => Promise<Buffer | null> {
  const declared = Number(request.headers['content-length'] ?? NaN);
  checkSize(declared, limits, limit);
  let size = 0;
  return async () => {
    while (size !== declared) {
      const part = request.read() as Buffer | null;
      if (part) {
        checkSize((size += part.length), limits, limit);
        return part;
      }
      if (request.complete) break;
      if (request.destroyed) throw new MeanwhileError('CANCELLED', 'The request was cut short.');
      await arrival(request, limits);
    }
    return null;
  };
}

function arrival(request: IncomingMessage, { stallMs }: Limits): Promise<void> {
  return new Promise((resolve, reject) => {
    const settle = (error?: Error): void => {
      clearTimeout(timer);
      request.off('readable', wake).off('close', wake);
      if (error) reject(error);
      else resolve();
    };
    const wake = (): void => settle();
    const stall = (): void => {
      const message = `The request's body stopped arriving: the limit "stallMs" is ${formatCount(stallMs)}.`;
      settle(new HttpError(408, { code: 'TIMEOUT', message }, { connection: 'close' }));
    };
    const timer = setTimeout(stall, Math.min(stallMs, LONGEST_WAIT));
    request.on('readable', wake).on('close', wake);
  });
}

function checkSize(size: number, limits: Limits, limit: SizeLimit): void {
  if (size > limits[limit])
    throw exceeded(limits, limit, "The request's body has too many bytes", 'Send it in smaller parts.');
}
