import { isUtf8 } from 'node:buffer';
import { once } from 'node:events';
import type { IncomingMessage } from 'node:http';
import { type ExecutionArgs, type ExecutionResult, type GraphQLError, GraphQLSchema, parse } from 'graphql';
import { CloseCode, makeServer, type SubscribePayload } from 'graphql-ws';
import { type Caller, ROLE_HEADER } from '../../../caller.js';
import { MeanwhileError } from '../../../errors.js';
import type { Params } from '../../../graphql/execution/pipeline.js';
import type { Outcome, Results } from '../../../graphql/execution/prepared-operation.js';
import { presentError } from '../../../graphql/execution/present-error.js';
import { DONE, stoppable } from '../../../iterators.js';
import { isJsonObject, type JsonObject } from '../../../values/json.js';
import { admitToGraphQL } from '../../access/admit.js';
import { onLapse, stillValid } from '../../access/caller.js';
import type { Credentials } from '../../access/gate.js';
import type { Task } from '../../activity.js';
import { statusOf } from '../../http-error.js';
import { checkJsonSize } from '../../json-size.js';
import type { Services } from '../../services.js';
import type { Operations } from '../operations.js';
import { runMessage } from '../run-message.js';
import type { Peer } from './peer.js';

const GOING_AWAY = 1001;
const TOO_BIG = 1009;
const TRY_AGAIN_LATER = 1013;

/** graphql-ws wants a schema and a document, but each operation finds its own when it begins. */
const PLACEHOLDERS = { schema: new GraphQLSchema({}), document: parse('{ __typename }') };

/** Carries the errors of an operation that never ran to an `error` message, where the protocol wants them. */
class NotRun extends Error {
  constructor(readonly errors: readonly GraphQLError[]) {
    super('The operation was refused.');
  }
}

/**
 * One graphql-ws connection.
 *
 * When its token lapses or the server shuts down, it answers the queries and mutations that have begun, and closes.
 * Other operations get no last message: a client sends those again on its next connection, but not after an error.
 */
export class Session {
  private caller: Caller | undefined;
  private stopWatching: (() => void) | undefined;
  /**
   * How many messages are still being handled. A `subscribe` counts until its `complete`, or until it is left
   * unanswered.
   */
  private busy = 0;
  private pendingClose: [code: number, reason: string] | undefined;

  constructor(
    private readonly services: Services,
    private readonly operations: Operations,
    private readonly peer: Peer,
    private readonly upgrade: IncomingMessage,
  ) {
    const run = ({ contextValue }: ExecutionArgs): Results => this.run(contextValue as SubscribePayload);
    const server = makeServer({
      onConnect: ({ connectionParams }) => this.connect(connectionParams),
      onSubscribe: (_context, _id, payload) => ({ ...PLACEHOLDERS, contextValue: payload }),
      execute: run,
      subscribe: run,
      onError: (_context, _id, _payload, [{ originalError: cause }]) =>
        cause instanceof NotRun ? cause.errors.map((error) => error.toJSON()) : undefined,
    });
    const { socket } = peer;
    const closed = server.opened(
      {
        protocol: socket.protocol,
        send: (message) => peer.send(message),
        close: (code, reason) => peer.close(code!, reason),
        onMessage: (handle) => socket.on('message', (data) => void this.receive(handle, data as Buffer)),
      },
      undefined,
    );
    socket.once('close', (code, reason) => {
      this.stopWatching?.();
      closed(code, String(reason)).catch(services.report);
    });
  }

  drain(): void {
    this.closeWhenIdle(GOING_AWAY, 'The server is shutting down.');
  }

  private async receive(handle: (message: string) => Promise<void>, message: Buffer): Promise<void> {
    this.busy++;
    try {
      checkJsonSize(message, this.services.limits);
      if (!isUtf8(message)) throw new Error('A binary message may hold any bytes.');
      await handle(message.toString());
    } catch (error) {
      // An operation reports its errors in its results, so an error here is about the message itself.
      if (error instanceof MeanwhileError) this.peer.close(TOO_BIG, error.message);
      else this.peer.close(CloseCode.BadRequest, 'Invalid message received');
    }
    this.settle();
  }

  private settle(): void {
    if (--this.busy === 0 && this.pendingClose) this.peer.close(...this.pendingClose);
  }

  /** Lets the connection close with an operation unanswered. The signal aborts when it has closed. */
  private async leaveUnanswered(signal: AbortSignal): Promise<void> {
    this.settle();
    if (!signal.aborted) await once(signal, 'abort');
    this.busy++;
  }

  private closeWhenIdle(code: number, reason: string): void {
    this.pendingClose ??= [code, reason];
    if (this.busy === 0) this.peer.close(...this.pendingClose);
  }

  private async connect(params: JsonObject = {}): Promise<boolean> {
    try {
      const caller = await this.services.gate.identify(this.upgrade, credentialsIn(params));
      await admitToGraphQL(caller, this.services.graph);
      if (this.peer.socket.readyState !== this.peer.socket.OPEN) return false;
      this.caller = caller;
      this.stopWatching = onLapse(caller, (reason) => this.lapse(reason));
      return true;
    } catch (error) {
      const { message, extensions } = presentError(error, this.services.report);
      const refused = extensions.code === 'FORBIDDEN' ? CloseCode.Forbidden : CloseCode.Unauthorized;
      this.peer.close(statusOf(error) >= 500 ? TRY_AGAIN_LATER : refused, message);
      return false;
    }
  }

  /** Closes the connection because its token lapsed. On either close code, a client connects again with a new token. */
  private lapse({ code, message }: MeanwhileError): void {
    this.closeWhenIdle(code === 'UNAVAILABLE' ? TRY_AGAIN_LATER : CloseCode.Forbidden, message);
  }

  /** Runs even a query as a stream, because graphql-ws reports a client's cancellation only to streams. */
  private run(payload: SubscribePayload): Results {
    const left = new AbortController();
    const source = this.results(payload, left.signal);
    return stoppable(
      () => source.next().then((step) => (left.signal.aborted ? DONE : step)),
      () => {
        left.abort();
        return source.return(undefined);
      },
    );
  }

  private async *results(
    payload: SubscribePayload,
    signal: AbortSignal,
  ): AsyncGenerator<ExecutionResult, undefined> {
    const { operations, peer, upgrade } = this;
    const caller = this.caller!;
    let task: Task | undefined;
    const onStopped = (reason: MeanwhileError): Promise<void> => {
      if (this.services.activity.isDraining) this.drain();
      else this.lapse(reason);
      return this.leaveUnanswered(signal);
    };
    const run = async (params: Params, context?: object): Promise<Outcome> => {
      const operation = operations.parse(params);
      if ('errors' in operation) return operation;
      if (operation.kind === 'subscription')
        return operations.subscribe(operation, { caller, signal, context, onStopped });
      // The operation counts against its limit until its result has been sent, or unread results could pile up.
      const kind = operation.kind === 'mutation' ? 'writes' : 'requests';
      task = this.services.activity.start(kind, { abort: () => peer.socket.terminate() });
      return operations.execute(operation, { caller, signal, context });
    };
    try {
      await stillValid(caller)?.catch((reason: MeanwhileError) => this.lapse(reason));
      if (this.pendingClose) return void (await this.leaveUnanswered(signal));
      const outcome = await runMessage(operations, { request: upgrade, caller }, payload, run);
      if (Symbol.asyncIterator in outcome) yield* outcome;
      else if (this.pendingClose && !task) await this.leaveUnanswered(signal);
      else if (outcome.errors && !('data' in outcome)) throw new NotRun(outcome.errors);
      else yield outcome;
    } catch (error) {
      if (this.pendingClose && !task) await this.leaveUnanswered(signal);
      if (!signal.aborted)
        throw error instanceof NotRun ? error : new NotRun(operations.refuse(error).errors);
    } finally {
      task?.end();
    }
  }
}

/** Clients put a header in `connection_init` either directly or under `headers`, and a token also as `{token}`. */
function credentialsIn(params: JsonObject): Credentials {
  const sent = [params, params.headers].filter(isJsonObject).flatMap((each) => Object.entries(each));
  const header = (name: string): string | undefined =>
    sent.flatMap(([key, value]) =>
      key.toLowerCase() === name.toLowerCase() && typeof value === 'string' ? [value] : [],
    )[0];
  const bearer = typeof params.token === 'string' ? `Bearer ${params.token}` : undefined;
  return { authorization: header('Authorization') ?? bearer, role: header(ROLE_HEADER) };
}
