import { createClient, type FormattedExecutionResult } from 'graphql-ws';
import type * as Generated from '../generated/operations';
import query from './operations.graphql';

export type Room = Generated.DaySubscription['rooms']['nodes'][number];

export interface DayWatcher {
  /** Receives the first answer, and each later one that differs. */
  show(rooms: Room[]): void;
  /** The last answer may now be out of date. `show` is called again when the server is back. */
  interrupted(): void;
}

/** What one member can do. */
export interface Session {
  readonly member: string;
  book(booking: Omit<Generated.BookMutationVariables, 'id'>): Promise<void>;
  bookFirstFree(
    wish: Omit<Generated.BookFirstFreeMutationVariables, 'id'>,
  ): Promise<Generated.BookFirstFreeMutation['bookFirstFree']>;
  cancel(id: string): Promise<void>;
  /** Returns the function that stops watching. */
  watchDay(variables: Generated.DaySubscriptionVariables, watcher: DayWatcher): () => void;
  close(): void;
}

const RETRY_MS = 1000;
const PING_MS = 2000;

/** The page's own words for the refusals that a member can expect. */
const MESSAGES: Record<string, string | undefined> = {
  OVERLAP: 'That clashes with another booking of this room, or with one of your own.',
  FORBIDDEN: 'That time has already begun.',
};

class ApiError extends Error {
  readonly code?: string;

  /** `cause` is a list of GraphQL errors, or else whatever ended the connection. */
  constructor(cause: unknown) {
    const [first] = Array.isArray(cause) ? cause : [{ message: 'The connection to the server failed.' }];
    super(MESSAGES[first.extensions?.code] ?? first.message, { cause });
    this.code = first.extensions?.code;
  }
}

const ignore = (code: string) => (error: ApiError) => {
  if (error.code !== code) throw error;
};

const newBookingId = (): string => `Booking/${crypto.randomUUID()}`;

/**
 * One WebSocket carries the member's live query and mutations.
 *
 * After a lost connection, graphql-ws sends every unanswered operation again, although the server may have run it. So
 * each mutation must be safe to repeat. A new booking has an id that the page chooses, and a repeat finds that id taken.
 */
export function signIn(member: string): Session {
  let pongTimer = 0;
  const client = createClient({
    url: `${location.origin.replace('http', 'ws')}/graphql`,
    // This runs for each connection, so a reconnection has a fresh token.
    connectionParams: async () => ({ token: await (await fetch(`/demo-sign-in/${member}`)).text() }),
    lazyCloseTimeout: 1000,
    retryAttempts: Infinity,
    shouldRetry: () => true,
    retryWait: () => new Promise((resolve) => setTimeout(resolve, RETRY_MS * (0.5 + Math.random()))),
    // A network can fail without closing the socket. A ping that gets no answer shows that it has.
    keepAlive: PING_MS,
    on: {
      ping(isReceived) {
        if (!isReceived) pongTimer = setTimeout(() => client.terminate(), PING_MS);
      },
      pong: () => clearTimeout(pongTimer),
      closed: () => clearTimeout(pongTimer),
    },
  });

  function send<Data>(
    operationName: string,
    variables: Record<string, unknown>,
    receive: (data: Data) => void,
    fail: (error: ApiError) => void,
  ): () => void {
    return client.subscribe<Data>(
      { query, operationName, variables },
      {
        next: ({ data, errors }: FormattedExecutionResult<Data, unknown>) =>
          data && !errors ? receive(data) : fail(new ApiError(errors)),
        error: (cause) => fail(new ApiError(cause)),
        complete: () => {},
      },
    );
  }

  const mutate = <Data>(name: string, variables: Record<string, unknown>): Promise<Data> =>
    new Promise((resolve, reject) => send(name, variables, resolve, reject));

  function watchDay(variables: Generated.DaySubscriptionVariables, watcher: DayWatcher): () => void {
    let unsubscribe = (): void => {};
    let retryTimer = 0;
    const subscribe = (): void => {
      unsubscribe();
      unsubscribe = send<Generated.DaySubscription>(
        'Day',
        variables,
        ({ rooms }) => watcher.show(rooms.nodes),
        // graphql-ws subscribes again after a lost connection, but not after an error from the server.
        (error) => {
          console.error(error);
          watcher.interrupted();
          clearTimeout(retryTimer);
          retryTimer = setTimeout(subscribe, RETRY_MS);
        },
      );
    };
    const stopListening = client.on('closed', watcher.interrupted);
    subscribe();
    return () => {
      stopListening();
      clearTimeout(retryTimer);
      unsubscribe();
    };
  }

  return {
    member,
    book: (booking) => mutate<void>('Book', { ...booking, id: newBookingId() }).catch(ignore('DUPLICATE_ID')),
    bookFirstFree: async (wish) =>
      (await mutate<Generated.BookFirstFreeMutation>('BookFirstFree', { ...wish, id: newBookingId() }))
        .bookFirstFree,
    cancel: (id) => mutate<void>('Cancel', { id }).catch(ignore('NOT_FOUND')),
    watchDay,
    // Disposing rejects if the client was still trying to connect, which no longer matters.
    close: () => void Promise.resolve(client.dispose()).catch(() => {}),
  };
}
