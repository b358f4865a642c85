/** Connects the routes to frameworks that speak in fetch's `Request` and `Response`, such as Hono and Next. */
import { badInput } from '../../errors.js';
import type { Connection } from '../connection.js';
import { cutShort } from '../http-error.js';
import { type BodyPart, isStream, type Reply } from '../reply.js';
import { routed } from './frameworks.js';

export class FetchConnection implements Connection {
  readonly method: string;
  readonly url: string;
  readonly headers: Record<string, string>;
  /** Rejects if the connection is broken before there is a reply. */
  readonly response: Promise<Response>;
  hasReplied = false;
  private readonly gone = new AbortController();
  readonly signal = this.gone.signal;
  private respond!: (response: Response) => void;
  private reader: ReadableStreamDefaultReader<Uint8Array> | undefined;

  constructor(private readonly request: Request) {
    const { host, pathname, search } = new URL(request.url);
    this.method = request.method;
    this.url = routed(pathname + search);
    this.headers = { host, ...Object.fromEntries(request.headers) };
    this.response = new Promise((resolve, reject) => {
      this.respond = resolve;
      this.signal.addEventListener('abort', () => reject(this.signal.reason));
    });
    if (request.signal.aborted) this.abort();
    request.signal.addEventListener('abort', () => this.abort());
  }

  async nextChunk(): Promise<Buffer | null> {
    const { body, bodyUsed } = this.request;
    if (!body) return null;
    if (bodyUsed && !this.reader)
      throw badInput("The request's body has been read. Mount the handler before whatever reads it.");
    this.reader ??= body.getReader();
    const step = this.signal.aborted ? undefined : await this.reader.read().catch(() => undefined);
    // A read that `abort` has cancelled looks like the end of the body.
    if (!step || this.signal.aborted) throw cutShort();
    return step.done ? null : Buffer.from(step.value);
  }

  async send({ status, headers: { connection, ...given }, body }: Reply): Promise<void> {
    const headers = Object.entries(given).flatMap(([name, values]) =>
      [values].flat().map((value): [string, string] => [name, String(value)]),
    );
    const respond = (content?: BodyPart | ReadableStream): void => {
      const isEmpty = this.method === 'HEAD' || status === 204 || status === 304;
      this.respond(new Response(isEmpty ? null : (content as BodyInit), { status, headers }));
      this.hasReplied = !this.signal.aborted;
    };
    if (!isStream(body)) return respond(body);
    try {
      if (!this.signal.aborted) await this.stream(body, respond);
    } finally {
      await body.return?.();
    }
  }

  abort(): void {
    this.gone.abort();
    this.reader?.cancel().catch(() => undefined);
  }

  /** Reads one part each time that the response's reader asks for one. */
  private stream(parts: AsyncIterator<BodyPart>, respond: (body: ReadableStream) => void): Promise<void> {
    return new Promise((resolve, reject) => {
      const source: UnderlyingDefaultSource<Uint8Array> = {
        start: (stream) =>
          this.signal.addEventListener('abort', () => resolve(stream.error(this.signal.reason))),
        pull: (stream) =>
          parts
            .next()
            .then(({ done, value }) => (done ? resolve(stream.close()) : stream.enqueue(Buffer.from(value))))
            .catch(reject),
        cancel: () => this.abort(),
      };
      respond(new ReadableStream(source));
    });
  }
}
