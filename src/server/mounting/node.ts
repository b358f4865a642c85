/**
 * Connects the routes to `node:http`. Yoga has an adapter for this, but it turns off the socket's timeout, and when
 * a response's stream fails it leaves the client waiting and the error uncaught.
 */
import type { IncomingHttpHeaders, IncomingMessage, ServerResponse } from 'node:http';
import type { Socket } from 'node:net';
import { pipeline } from 'node:stream/promises';
import { type Limits, LONGEST_WAIT } from '../../limits.js';
import type { Connection } from '../connection.js';
import { cutShort } from '../http-error.js';
import { isStream, type Reply } from '../reply.js';
import { type FrameworkRequest, mountedUrl, parsedBody, wasRead } from './frameworks.js';

export class NodeConnection implements Connection {
  readonly method: string;
  readonly url: string;
  readonly originalUrl: string | undefined;
  readonly headers: IncomingHttpHeaders;
  readonly httpVersion: string;
  readonly socket: Socket;
  readonly signal: AbortSignal;
  hasReplied = false;
  private readonly closed: Promise<void>;
  private readonly stallMs: number;
  /** Whether a framework read the body before the handler got the request. */
  private readonly wasRead: boolean;
  /** How many bytes of the body are still to be read. NaN if the request does not state its length. */
  private unread: number;

  constructor(
    private readonly request: FrameworkRequest,
    private readonly response: ServerResponse,
    limits: Limits,
  ) {
    this.method = request.method ?? 'GET';
    this.url = mountedUrl(request);
    this.originalUrl = request.originalUrl;
    this.headers = request.headers;
    this.httpVersion = request.httpVersion;
    this.socket = request.socket;
    const gone = departureOf(request.socket);
    this.signal = gone.signal;
    this.closed = whenClosed(request, response, gone);
    this.stallMs = Math.min(limits.stallMs, LONGEST_WAIT);
    this.wasRead = wasRead(request);
    this.unread = this.wasRead ? NaN : Number(request.headers['content-length']);
  }

  get isParsed(): boolean {
    const { body } = this.request;
    return this.wasRead && typeof body !== 'string' && !Buffer.isBuffer(body);
  }

  /** Unlike the request's own iterator, this never destroys the socket, so a body can be refused with a response. */
  nextChunk(): Buffer | null | Promise<Buffer | null> {
    const { request } = this;
    if (this.unread === 0) return null;
    if (this.wasRead) {
      this.unread = 0;
      return parsedBody(request);
    }
    const chunk: Buffer | null = request.read();
    if (chunk) this.unread -= chunk.length;
    if (chunk || request.complete) return chunk;
    if (request.destroyed) throw cutShort();
    return new Promise<void>((resolve) => {
      const wake = (): void => resolve(void request.off('readable', wake).off('close', wake));
      request.on('readable', wake).on('close', wake);
    }).then(() => this.nextChunk());
  }

  async send({ status, headers, body }: Reply): Promise<void> {
    const { response } = this;
    this.discardRest();
    // A plugin's cookies are added to any that the framework has set.
    if (headers['set-cookie'])
      headers['set-cookie'] = response.appendHeader('set-cookie', headers['set-cookie']).getHeaders()[
        'set-cookie'
      ];
    this.hasReplied = !this.signal.aborted;
    if (isStream(body)) {
      this.watchForStall();
      try {
        await pipeline(body, response.writeHead(status, headers));
      } finally {
        await body.return?.();
      }
    } else {
      // ASCII text has the same bytes in both encodings, and Latin-1 is faster because it is a plain copy.
      response
        .writeHead(status, headers)
        .end(body, headers['content-length'] === body?.length ? 'latin1' : 'utf8');
      if (response.writableLength > 0) this.watchForStall();
    }
    await this.closed;
  }

  wrapUp(): void {
    if (!this.response.headersSent) this.response.setHeader('connection', 'close');
  }

  abort(): void {
    this.socket.destroy();
  }

  /**
   * Disconnects a client that stops reading. The timer fires when the socket is idle. If nothing is waiting to be
   * sent then, the server is still working and the client has not stalled.
   */
  private watchForStall(): void {
    this.response.setTimeout(this.stallMs, () => this.socket.writableLength > 0 && this.abort());
  }

  /**
   * Reads and discards the rest of the body, for a limited time. If the socket closed at once, the client would lose
   * the response.
   */
  private discardRest(): void {
    const { request } = this;
    if (request.readableEnded || request.destroyed) return;
    request.resume();
    if (request.complete || this.unread === 0) return;
    setTimeout(() => request.complete || this.abort(), this.stallMs).unref();
  }
}

const departures = new WeakMap<Socket, AbortController>();

/**
 * The controller that aborts when a connection closes. All requests on the connection share it, because controllers
 * are slow to make.
 */
function departureOf(socket: Socket): AbortController {
  let gone = departures.get(socket);
  if (!gone) departures.set(socket, (gone = new AbortController()));
  return gone;
}

/** Resolves when the response has been sent or the client has gone. If the client has gone, it first aborts `gone`. */
function whenClosed(
  { socket }: IncomingMessage,
  response: ServerResponse,
  gone: AbortController,
): Promise<void> {
  return new Promise((resolve) => {
    const close = (): void => {
      if (!response.writableFinished) gone.abort();
      resolve();
    };
    if (socket.destroyed) return close();
    response.once('close', close);
    if (response.socket) return;
    // Node does not tell a pipelined response that is still queued when its connection closes.
    const tell = (): void => void response.destroy().emit('close');
    socket.setMaxListeners(0).once('close', tell);
    response.once('socket', () => socket.off('close', tell));
  });
}
