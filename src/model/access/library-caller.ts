import { actingAs, type Caller, type Claims, owner } from '../../caller.js';
import { badInput } from '../../errors.js';
import type { Schema } from '../schema.js';
import { findClaim } from './claims.js';
import { hasRules } from './rules.js';

export interface CallerOptions {
  /** The author of the commit that a mutation makes. */
  readonly author?: string;
  /** What a JWT would say of the caller. With it, access rules apply, by its `role`. */
  readonly claims?: Claims;
  /** The claim that names the caller's roles, or a dotted path to it. `role` by default. */
  readonly roleClaim?: string;
  /** The role to act as, if the claims name several of the store's roles. */
  readonly role?: string;
}

/** The caller that the program which opened the store says it is acting for. */
export function callerOf({ author, claims, roleClaim, role }: CallerOptions): Caller {
  return actingAs(owner(author, claims, findClaim(claims, roleClaim ?? 'role') ?? []), role);
}

/** Refuses `{ claims: request.user }` where there is no user, since that would run as an admin. */
export async function checkCallerIsGiven(
  options: CallerOptions,
  read: () => Promise<{ readonly schema: Schema }>,
): Promise<void> {
  const name = 'claims' in options ? 'claims' : 'role';
  const isUndefined = name in options && options[name] === undefined;
  if (isUndefined && hasRules((await read()).schema))
    throw badInput(
      `"${name}" is undefined, and this store has access rules. For a caller with no token, give { claims: { role: "anonymous" } }. ` +
        'To act as an admin, leave the option out.',
    );
}
