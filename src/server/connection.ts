import type { IncomingHttpHeaders } from 'node:http';
import type { Stoppable } from './activity.js';
import type { Reply } from './reply.js';

/** What the gate needs to know of a request. Node's own request fits this type. */
export interface RequestHead {
  readonly headers: IncomingHttpHeaders;
  readonly httpVersion?: string;
  /** Undefined for a fetch `Request`, which does not say where its caller is. */
  readonly socket?: { readonly remoteAddress?: string };
}

/** A request as the routes see it, whether it came from `node:http` or as a fetch `Request`. */
export interface HttpRequest extends RequestHead {
  readonly method: string;
  /** The path and query string, without the prefix under which the handler is mounted. */
  readonly url: string;
  /** The path and query string as the client sent them, if a framework has removed a prefix. */
  readonly originalUrl?: string;
  /** Aborts when the client has gone. */
  readonly signal: AbortSignal;
  /** True if a framework has already parsed the body, so that `nextChunk` cannot give the bytes that were sent. */
  readonly isParsed?: boolean;
  /** The next chunk of the body, or null at its end. Routes use `readText` and `readUpload`, which keep the limits. */
  nextChunk(): Buffer | null | Promise<Buffer | null>;
}

/** A request, and the way to answer it. `abort` breaks the connection. */
export interface Connection extends HttpRequest, Stoppable {
  /** Whether the status and headers of the reply have been sent. */
  readonly hasReplied: boolean;
  /**
   * Sends a reply at the client's pace, and resolves when all of it has been sent or the client has gone. Rejects if
   * the reply's stream fails.
   */
  send(reply: Reply): Promise<void>;
}

/** Headers as a fetch `Request` takes them: as text, and without the pseudo-headers of HTTP/2. */
export function fetchHeaders(headers: IncomingHttpHeaders): Record<string, string> {
  const entries = Object.entries(headers).filter(([name]) => !name.startsWith(':'));
  return Object.fromEntries(entries.map(([name, value]) => [name, String(value)]));
}
