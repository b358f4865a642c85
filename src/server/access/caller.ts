import { type AccessScope, type Caller, type Claims, SCOPES, membershipOf } from '../../caller.js';
import { MeanwhileError } from '../../errors.js';

/** How often an idle socket or stream asks whether its token is due to be verified again. */
const CHECK_MS = 60_000;

const READ_ONLY = 'This server is read-only.';

/** What a verified token says about its holder. */
export interface Identity {
  readonly subject?: string;
  /** Scopes that this server does not know are ignored. */
  readonly scopes: readonly unknown[];
  /** In milliseconds since 1970. */
  readonly expires?: number;
  readonly claims?: Claims;
  readonly role?: unknown;
}

export function callerWith({ subject, scopes, expires, claims, role }: Identity, readOnly = false): Caller {
  const rank = SCOPES.findLastIndex((scope) => scopes.includes(scope));
  const membership = membershipOf(role, scopes);
  return {
    author: subject,
    expires,
    claims,
    membership: membership && readOnly ? { ...membership, writeRefusal: READ_ONLY } : membership,
    refusal(scope) {
      if (readOnly && scope === 'write') return READ_ONLY;
      return rank < SCOPES.indexOf(scope) ? `This needs a token with the scope "${scope}".` : undefined;
    },
  };
}

/**
 * A caller with no verified token. `scope` applies in a store with no access rules, and `roles` in a store that has
 * rules.
 */
export function unidentifiedCaller(
  roles: readonly string[],
  scope: AccessScope | undefined,
  readOnly: boolean,
): Caller {
  const { refusal } = callerWith({ scopes: [scope] }, readOnly);
  return { refusal, membership: { roles, writeRefusal: readOnly ? READ_ONLY : undefined } };
}

export const expired = (): MeanwhileError =>
  new MeanwhileError('UNAUTHENTICATED', 'The token has expired. Get a new one.');

/** Rejects if the caller's token has expired or no longer verifies. Returns undefined if no check is due. */
export function stillValid(caller: Caller): Promise<void> | undefined {
  const hasExpired = caller.expires !== undefined && caller.expires <= Date.now();
  return hasExpired ? Promise.reject(expired()) : caller.confirm?.();
}

/**
 * Calls `action`, always asynchronously, when the caller's token expires or no longer verifies. Returns a function
 * that stops watching.
 */
export function onLapse(caller: Caller, action: (reason: MeanwhileError) => void): () => void {
  let timer: NodeJS.Timeout | undefined;
  let isWatching = true;
  const check = async (): Promise<void> => stillValid(caller);
  const wait = (): void => {
    const delay = Math.min(Math.max((caller.expires ?? Infinity) - Date.now(), 0), CHECK_MS);
    if (isWatching)
      timer = setTimeout(() => check().then(wait, (reason) => isWatching && action(reason)), delay);
  };
  if (caller.expires !== undefined || caller.confirm) wait();
  return () => {
    isWatching = false;
    clearTimeout(timer);
  };
}
