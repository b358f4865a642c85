import { LRUCache } from 'lru-cache';
import { type Caller, owner } from '../../caller.js';
import { Rights } from '../../engine/access/rights.js';
import type { Filter } from '../../engine/documents/filter.js';
import { View } from '../../engine/view.js';
import { forbidden, type MeanwhileError } from '../../errors.js';
import type { Snapshot } from '../../graph/read/snapshot.js';
import { findClaim } from '../../model/access/claims.js';
import type { Role } from '../../model/access/role.js';
import { needsToken, roleOf } from '../../model/access/role-of.js';
import type { Rule } from '../../model/access/rules.js';
import type { Schema } from '../../model/schema.js';
import { buildSchema } from '../schema/build-schema.js';
import { hasUsedNow } from '../../engine/clock.js';
import { ruleFilter } from './rule-where.js';

/** Each role's rights, cached by the values of the claims that its rules name. */
const known = new WeakMap<Role, LRUCache<string, Rights>>();

/** The latest commit, as a caller may see it. */
export async function openView(head: Snapshot, caller: Caller): Promise<View> {
  const role = roleOf(caller, head.schema);
  return View.of(head, caller, role && (await rightsOf(role, caller, head)));
}

/**
 * Throws if the caller's rules have changed since a view was opened. Call it in work that outlasts the view's commit.
 */
export function checkSameRules(view: View, caller: Caller, schema: Schema): void {
  if (roleOf(caller, schema)?.signature !== view.rights?.role.signature)
    throw forbidden('The access rules have changed. Send the request again.');
}

/** The error for a mutation from a role whose schema has none. */
export function mayNotWrite({ name }: Role, { claims }: Caller): MeanwhileError {
  return claims ? forbidden(`The role "${name}" may not write.`) : needsToken();
}

async function rightsOf(role: Role, { claims }: Caller, head: Snapshot): Promise<Rights> {
  if (!known.has(role)) known.set(role, new LRUCache({ max: 1000 }));
  const key = JSON.stringify(role.claimPaths.map((path) => findClaim(claims, path)));
  const found = known.get(role)!.get(key);
  if (found) return found;
  const [whole, view] = [buildSchema(role.whole), View.of(head, owner())];
  const filters = new Map<Rule, Filter>();
  for (const rule of role.rules)
    if (rule.read.where) filters.set(rule, await ruleFilter(whole, rule, 'read', claims, view));
  const rights = new Rights(role, filters);
  if (!hasUsedNow(head.meter)) known.get(role)!.set(key, rights);
  return rights;
}
