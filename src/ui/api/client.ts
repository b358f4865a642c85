import { createClient, NetworkError } from 'graphql-sse';
import { type Credentials, credentials } from '../token.js';
import { type Operation, operation, type Variables } from './operation.js';

/** A failed request. Its message is for the user. The code `UNAVAILABLE` means that trying again may work. */
class ApiError extends Error {
  constructor(
    message: string,
    readonly code?: string,
  ) {
    super(message);
  }
}

export const hasCode = (error: unknown, ...codes: string[]): boolean =>
  error instanceof ApiError && codes.includes(error.code!);

interface Result<Data> {
  readonly data?: Data | null;
  readonly errors?: readonly { message: string; extensions?: { code?: unknown } }[];
}

/** Which state of the store is read, and in which zone. */
export interface Moment {
  /** A past commit to read. If it is undefined, the latest commit is read, which must be at least `head`. */
  readonly commit?: number;
  readonly head?: number;
  /** Undefined for the store's own zone. */
  readonly timeZone?: string;
}

/** Runs a query, given the text between its outer braces. A query that has variables may also use `$zone`. */
export type RunQuery = <Data>(selection: string, variables?: Variables) => Promise<Data>;

const ENDPOINT = 'graphql';
/** The statuses with which a server, or a proxy in front of it, says that it cannot answer just now. */
const TEMPORARY_STATUSES = [408, 429, 502, 503, 504];

let failureListener: (error: ApiError) => void = () => undefined;

/** The listener hears of every query that fails, whichever part of the page sent it. */
export function onQueryFailure(listener: (error: ApiError) => void): void {
  failureListener = listener;
}

export function queriesAt(moment: Moment, signal: AbortSignal): RunQuery {
  return (selection, variables) =>
    send(operation('query', selection, variables && { zone: moment.timeZone, ...variables }), moment, signal);
}

export async function send<Data>(sent: Operation, moment: Moment, signal: AbortSignal): Promise<Data> {
  // As an extension, `asOf` also brings back that commit's schema.
  const extensions =
    moment.commit === undefined ? { minCommit: moment.head } : { asOf: { commit: moment.commit } };
  try {
    return await post<Data>({ ...sent, extensions }, credentials, signal);
  } catch (error) {
    if (!signal.aborted) failureListener(error as ApiError);
    throw error;
  } finally {
    signal.throwIfAborted();
  }
}

/** Rejects, with the server's reason, unless the server takes this token. */
export async function checkToken(candidate: Credentials): Promise<void> {
  await post({ query: '{ __typename }' }, candidate);
}

/** Resolves to undefined if the caller's role does not allow the request. */
export function unlessForbidden<Data>(request: Promise<Data>): Promise<Data | undefined> {
  return request.catch((error: unknown) => {
    if (hasCode(error, 'FORBIDDEN')) return undefined;
    throw error;
  });
}

function headersFor(caller: Credentials | undefined): Record<string, string> {
  if (!caller) return {};
  return { authorization: `Bearer ${caller.token}`, ...(caller.role && { 'x-meanwhile-role': caller.role }) };
}

function dataOf<Data>({ data, errors }: Result<Data>): Data {
  if (errors?.length) throw new ApiError(errors[0].message, errors[0].extensions?.code as string | undefined);
  return data!;
}

async function post<Data>(
  body: object,
  caller: Credentials | undefined,
  signal?: AbortSignal,
): Promise<Data> {
  const response = await fetch(ENDPOINT, {
    method: 'POST',
    headers: { accept: 'application/json', 'content-type': 'application/json', ...headersFor(caller) },
    body: JSON.stringify(body),
    signal,
  }).catch(() => {
    throw new ApiError('The server cannot be reached. Check that it is running.', 'UNAVAILABLE');
  });
  const { status } = response;
  const result = (await response.json().catch(() => undefined)) as Result<Data> | undefined;
  const [error] = result?.errors ?? [];
  const message = error?.message ?? `The server answered with status ${status} and no data.`;
  if (status === 401) throw new ApiError(message, 'UNAUTHENTICATED');
  // A storage error counts as temporary, because the store's database may be restarting.
  const isTemporary = TEMPORARY_STATUSES.includes(status) || error?.extensions?.code === 'STORAGE_ERROR';
  if (isTemporary || !(result?.data ?? error)) throw new ApiError(message, 'UNAVAILABLE');
  return dataOf(result!);
}

// Turn off the client's own retries. The page reconnects by itself, because it must also read what it has missed.
const streams = createClient({ url: ENDPOINT, headers: headersFor(credentials), retryAttempts: 0 });

/** Resolves with a subscription's first event, and then unsubscribes. Rejects if the stream fails or ends first. */
export async function firstEvent<Data>(sent: Operation, signal: AbortSignal): Promise<Data> {
  signal.throwIfAborted();
  const events = streams.iterate<Data>(sent);
  const stop = (): void => void events.return!();
  signal.addEventListener('abort', stop);
  try {
    for await (const event of events) return dataOf(event);
    throw new ApiError('The stream of changes ended.', 'UNAVAILABLE');
  } catch (error) {
    const isForbidden = error instanceof NetworkError && error.response?.status === 403;
    throw isForbidden ? new ApiError(error.message, 'FORBIDDEN') : error;
  } finally {
    signal.removeEventListener('abort', stop);
  }
}
