import { badInput, forbidden } from './errors.js';

export type AccessScope = 'read' | 'write' | 'admin';

/** Each scope includes the scopes before it. */
export const SCOPES: readonly AccessScope[] = ['read', 'write', 'admin'];

/** What a JWT says. */
export type Claims = Readonly<Record<string, unknown>>;

/** The role of a caller who has no token. */
export const ANONYMOUS = 'anonymous';

/** The header by which a request chooses among the roles of its token. */
export const ROLE_HEADER = 'X-Meanwhile-Role';

/** A caller's roles. In a store that has access rules, they decide what it may do, and its scopes do not. */
export interface Membership {
  /** All the roles that its token names, whether or not the store has rules for them. */
  readonly roles: readonly string[];
  /** The role that the request asks to act as. */
  readonly chosenRole?: string;
  /** Why it may not write, whatever its role. */
  readonly writeRefusal: string | undefined;
}

/** Providers differ: the claim is `scope` or `scp`, and a list or words with spaces between them. */
export function scopesIn({ scope, scp }: Claims): string[] {
  return [scope, scp].flat().flatMap((claim) => (typeof claim === 'string' ? claim.split(' ') : []));
}

/**
 * Undefined for an admin, who is exempt from access rules. `role` is the value of the role claim: a name or a list of
 * names.
 */
export function membershipOf(role: unknown, scopes: readonly unknown[]): Membership | undefined {
  if (scopes.includes('admin')) return undefined;
  const onlyReads = scopes.includes('read') && !scopes.includes('write');
  return {
    roles: [...new Set([role].flat())].filter((name) => typeof name === 'string'),
    writeRefusal: onlyReads ? 'This needs a token with the scope "write".' : undefined,
  };
}

/** Who is asking. */
export interface Caller {
  /** The author of any commit that the request makes. */
  readonly author?: string;
  /** When its token stops being valid, in milliseconds since 1970. */
  readonly expires?: number;
  readonly claims?: Claims;
  /** Set if access rules apply to it, where a store has any. */
  readonly membership?: Membership;
  /** Verifies its token again if that is due, and rejects if it no longer holds. */
  confirm?(): Promise<void> | undefined;
  /** Why the caller may not do what needs this scope, or undefined if it may. */
  refusal(scope: AccessScope): string | undefined;
}

export function requireScope(caller: Caller, scope: AccessScope): void {
  const refusal = caller.refusal(scope);
  if (refusal !== undefined) throw forbidden(refusal);
}

/** The program that opened the store, which may do anything. With claims, it is held to the rules of their role. */
export function owner(author?: string, claims?: Claims, role: unknown = claims?.role): Caller {
  // A program that found no user may pass null, and must not get everything for it.
  if (claims !== undefined && (typeof claims !== 'object' || claims === null))
    throw badInput('"claims" must be an object. For a caller with no token, give { role: "anonymous" }.');
  return {
    author,
    claims,
    membership: claims && membershipOf(role, scopesIn(claims)),
    refusal: () => undefined,
  };
}

/** The caller, asking to act as one of its roles. An admin may act as any role, and is then bound by that role's rules. */
export function actingAs(caller: Caller, chosenRole: string | undefined): Caller {
  if (chosenRole === undefined) return caller;
  // An empty name chooses no role. But an admin who meant to act as someone must not stay an admin.
  if (caller.membership)
    return { ...caller, membership: { ...caller.membership, chosenRole: chosenRole || undefined } };
  const membership = { roles: [chosenRole], writeRefusal: caller.refusal('write') };
  return { ...caller, claims: caller.claims ?? {}, membership };
}

/** A caller as another thread can be sent it. */
export interface CallerData extends Omit<Caller, 'confirm' | 'refusal'> {
  /** For each of `SCOPES`. */
  readonly refusals: readonly (string | undefined)[];
}

export function callerData({ confirm, refusal, ...data }: Caller): CallerData {
  return { ...data, refusals: SCOPES.map(refusal) };
}

export function callerFrom({ refusals, ...data }: CallerData): Caller {
  return { ...data, refusal: (scope) => refusals[SCOPES.indexOf(scope)] };
}
