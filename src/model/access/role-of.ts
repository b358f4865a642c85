import { ANONYMOUS, type Caller, ROLE_HEADER, type Membership } from '../../caller.js';
import { forbidden, MeanwhileError, quote } from '../../errors.js';
import type { Schema } from '../schema.js';
import { type Role, rolesOf } from './role.js';
import { hasRules } from './rules.js';

export const isRuled = (caller: Caller, schema: Schema): boolean =>
  caller.membership !== undefined && hasRules(schema);

/** Whether the caller has shown no token that the server could verify. */
export const hasNoToken = ({ membership, claims }: Caller): boolean =>
  membership !== undefined && claims === undefined;

export const needsToken = (): MeanwhileError =>
  new MeanwhileError('UNAUTHENTICATED', 'This needs a token. Send "Authorization: Bearer <token>".');

export const invalidToken = (): MeanwhileError =>
  new MeanwhileError('UNAUTHENTICATED', 'The token is not valid.');

/**
 * The role whose access rules apply to a caller, or undefined if no rules apply. Throws if the caller may read
 * nothing.
 */
export function roleOf(caller: Caller, schema: Schema): Role | undefined {
  if (!isRuled(caller, schema)) {
    const refusal = caller.refusal('read');
    if (refusal === undefined) return undefined;
    throw hasNoToken(caller) ? needsToken() : forbidden(refusal);
  }
  const { roles, chosenRole } = caller.membership!;
  const granted = grantedBy(schema);
  const usable = roles.filter((name) => granted.has(name) && name === (chosenRole ?? name));
  if (usable.length === 1) return granted.get(usable[0]);
  if (hasNoToken(caller)) throw roles.includes(ANONYMOUS) ? needsToken() : invalidToken();
  throw forbidden(whyNoRole(caller.membership!, usable));
}

/** Hides the details of an invalid rule from the caller, because they may name hidden classes or fields. */
function grantedBy(schema: Schema): ReadonlyMap<string, Role> {
  try {
    return rolesOf(schema);
  } catch (error) {
    if (!(error instanceof MeanwhileError)) throw error;
    throw forbidden('The store\'s "access" metadata is not valid. An admin must import a corrected schema.');
  }
}

function whyNoRole({ roles, chosenRole }: Membership, usable: readonly string[]): string {
  const list = (names: readonly string[]): string => names.map((name) => quote(name)).join(', ');
  if (usable.length > 1)
    return `The token has the roles ${list(usable)}. Choose one with the header ${ROLE_HEADER}, or with --role on the command line.`;
  if (chosenRole !== undefined && !roles.includes(chosenRole))
    return `The token does not have the role ${quote(chosenRole)}.`;
  if (roles.length === 0) return 'This store has access rules, and the token names no role.';
  return chosenRole === undefined && roles.length > 1
    ? `The roles ${list(roles)} are granted nothing.`
    : `The role ${quote(chosenRole ?? roles[0])} is granted nothing.`;
}
