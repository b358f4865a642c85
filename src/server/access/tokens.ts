import { hash, randomBytes, timingSafeEqual } from 'node:crypto';
import { LRUCache } from 'lru-cache';
import { type AccessScope, ANONYMOUS, type Caller, SCOPES } from '../../caller.js';
import { badInput } from '../../errors.js';
import { lazy } from '../../lazy.js';
import { invalidToken, needsToken } from '../../model/access/role-of.js';
import type { AuthOptions, Logger } from '../options.js';
import { callerWith, stillValid, unidentifiedCaller } from './caller.js';
import type { Verifier } from './jwt.js';
import { takesJwts } from './jwt-options.js';

/** A JWT is verified again after this long, so that a key which has been withdrawn stops working. */
const TRUST_MS = 5 * 60_000;

const digest = (text: string): Buffer => hash('sha256', text, 'buffer');

/** Tells who holds a bearer token. */
export class Tokens {
  /** False if no authentication is configured. */
  readonly areRequired: boolean;
  /** If no authentication is configured, a token with every scope that lasts as long as the server does. */
  readonly adminToken: string | undefined;
  private readonly master: Buffer | undefined;
  private readonly owner: Caller;
  private readonly verify: Verifier | undefined;
  private readonly verified = new LRUCache<string, Caller>({ max: 10_000 });

  constructor(
    options: AuthOptions,
    private readonly readOnly: boolean,
    logger: Logger,
  ) {
    check(options);
    const verifier = lazy(async () => (await import('./jwt.js')).jwtVerifier(options, logger));
    this.verify = takesJwts(options) ? async (token) => (await verifier())(token) : undefined;
    this.areRequired = options.token !== undefined || this.verify !== undefined;
    this.adminToken = this.areRequired ? undefined : randomBytes(32).toString('hex');
    const master = options.token ?? this.adminToken;
    this.master = master === undefined ? undefined : digest(master);
    this.owner = callerWith({ scopes: SCOPES }, readOnly);
  }

  /**
   * Identifies a caller from an `Authorization` header. It returns a promise only for a JWT that was not verified
   * recently. `openScope` is the scope of a caller with no token, if neither authentication nor access rules are
   * configured.
   */
  identify(authorization: string | undefined, openScope: AccessScope): Caller | Promise<Caller> {
    if (authorization === undefined)
      return unidentifiedCaller([ANONYMOUS], this.areRequired ? undefined : openScope, this.readOnly);
    const token = /^Bearer +(\S.*)$/i.exec(authorization)?.[1] ?? '';
    const known = this.verified.get(token);
    if (known) return stillValid(known)?.then(() => known) ?? known;
    if (this.master && timingSafeEqual(digest(token), this.master)) return this.owner;
    // Some clients always send credentials. A store with no rules ignores an unknown token, and one with rules gives
    // it no role.
    if (!this.areRequired) return unidentifiedCaller([], openScope, this.readOnly);
    if (token === '') throw needsToken();
    if (!this.verify) throw invalidToken();
    return this.verify(token).then((identity) => {
      const caller = { ...callerWith(identity, this.readOnly), confirm: confirmer(token, this.verify!) };
      this.verified.set(token, caller);
      return caller;
    });
  }
}

/**
 * Returns a function that verifies the token again when that is due. All requests, sockets and streams with this
 * token share each check.
 */
function confirmer(token: string, verify: Verifier): Caller['confirm'] {
  let due = Date.now() + TRUST_MS;
  let checking: Promise<void> | undefined;
  return () => {
    if (Date.now() < due) return undefined;
    return (checking ??= verify(token)
      .then(() => void (due = Date.now() + TRUST_MS))
      .finally(() => (checking = undefined)));
  };
}

/** Refuses an empty setting, since it could leave the server open. */
function check(options: AuthOptions): void {
  for (const [name, value] of Object.entries(options)) {
    if (value !== undefined && !value?.trim())
      throw badInput(`The authentication setting "${name}" is empty. Give it a value, or leave it out.`);
  }
  if (options.token !== undefined && !/^[!-~]([ -~]*[!-~])?$/.test(options.token))
    throw badInput('The token must be printable ASCII, with no space or line break at either end.');
}
