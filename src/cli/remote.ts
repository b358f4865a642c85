import type { IncomingMessage, OutgoingHttpHeaders } from 'node:http';
import { pipeline, Readable } from 'node:stream';
import { json } from 'node:stream/consumers';
import { type Command, Option } from 'commander';
import { badInput, type ErrorCode, MeanwhileError } from '../errors.js';

export const urlOption = (): Option =>
  new Option('--url <server>', 'use a running server in place of --store, sending MEANWHILE_TOKEN');

/** Requires exactly one of `--store` and `--url`. `--url` overrides a store that comes only from the environment. */
export function checkStoreOrUrl(command: Command): void {
  const { store, url } = command.opts<{ store?: string; url?: string }>();
  if (url ? command.getOptionValueSource('store') === 'cli' : !store)
    throw badInput('Give either --store or --url.');
}

/** What to add to the system's message when a connection fails. */
const REMEDIES: Readonly<Record<string, string>> = {
  ECONNREFUSED: ' Check that a server is running there, or use --store.',
  EPROTO: ' The server may not speak TLS. Try http:// in place of https://.',
};

export interface RemoteRequest {
  /** The query string. Undefined values are left out, and an array repeats its parameter. */
  readonly parameters?: Readonly<Record<string, unknown>>;
  readonly headers?: OutgoingHttpHeaders;
  /** With a body the method is POST, and otherwise GET. */
  readonly body?: AsyncIterable<string | Uint8Array> | readonly string[];
  /** Closes the connection, which stops the server's work. */
  readonly signal?: AbortSignal;
}

/**
 * Streams a route's response, and throws the server's own error if it refuses. This is not `fetch`, which gives
 * up on a server that takes five minutes to answer, as a large import may.
 */
export async function* callServer(
  server: string,
  path: string,
  request: RemoteRequest = {},
): AsyncGenerator<Buffer> {
  const url = routeUrl(server, path);
  for (const [name, value] of Object.entries(request.parameters ?? {}))
    for (const item of [value ?? []].flat()) url.searchParams.append(name, String(item));
  try {
    const response = await send(url, request);
    if (response.statusCode !== 200) throw await refusalIn(response, url);
    yield* response;
  } catch (error) {
    if (error instanceof MeanwhileError) throw error;
    const { message, code } = error as NodeJS.ErrnoException;
    const remedy = REMEDIES[code ?? ''] ?? '';
    throw new MeanwhileError(
      'STORAGE_ERROR',
      `The request to ${url.origin} failed: ${message.trim() || code}.${remedy}`,
    );
  }
}

/** The URL of a route. `server` may be an address copied from the timeline page or GraphiQL, with its query string. */
export function routeUrl(server: string, path: string): URL {
  const url = URL.parse(server);
  if (!url || !/^https?:$/.test(url.protocol) || url.username || url.password)
    throw badInput('--url must be like http://127.0.0.1:4000. A token goes in MEANWHILE_TOKEN.');
  const prefix = url.pathname.replace(new RegExp(`(/graphql|${path})?/*$`), '');
  return new URL(url.origin + prefix + path);
}

async function send(url: URL, { headers, body, signal }: RemoteRequest): Promise<IncomingMessage> {
  // These are slow to load, and a command on a local store has no use for them.
  const client = url.protocol === 'https:' ? await import('node:https') : await import('node:http');
  const token = process.env.MEANWHILE_TOKEN?.trim();
  return new Promise((resolve, reject) => {
    const options = {
      method: body ? 'POST' : 'GET',
      signal,
      headers: { ...headers, ...(token && { authorization: `Bearer ${token}` }) },
    };
    const request = client.request(url, options).on('error', reject);
    request.on('response', (response) => {
      // A server that refuses early has no use for the rest of the body.
      response.once('end', () => request.destroy());
      resolve(response);
    });
    pipeline(Readable.from(body ?? []).on('error', reject), request, () => undefined);
  });
}

async function refusalIn(response: IncomingMessage, url: URL): Promise<MeanwhileError> {
  const body = (await json(response).catch(() => undefined)) as
    { errors?: { message: string; extensions?: { code?: ErrorCode } }[] } | undefined;
  const { statusCode } = response;
  const {
    message = `The server answered ${statusCode} at ${url.origin}${url.pathname}. Check --url.`,
    extensions,
  } = body?.errors?.[0] ?? {};
  const remedy = statusCode === 401 ? ' The command sends the token that is in MEANWHILE_TOKEN.' : '';
  return new MeanwhileError(extensions?.code ?? 'STORAGE_ERROR', message + remedy);
}
