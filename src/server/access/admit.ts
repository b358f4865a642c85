import { type AccessScope, type Caller, requireScope } from '../../caller.js';
import { forbidden } from '../../errors.js';
import type { Graph } from '../../graph/graph.js';
import { hasNoToken, isRuled, needsToken, roleOf } from '../../model/access/role-of.js';

/** Checks that a caller may use GraphQL, by a scope or by a role. Each operation applies the role's rules later. */
export async function admitToGraphQL(caller: Caller, graph: Graph): Promise<void> {
  if (caller.refusal('read') === undefined && !isRuled(caller, graph.schema)) return;
  // A caller with no token must not learn why the store cannot be read.
  const head = await graph.read().catch((error: unknown) => {
    throw hasNoToken(caller) ? needsToken() : error;
  });
  roleOf(caller, head.schema);
}

/** Checks that a caller may use a route that cannot apply access rules, and so exposes the whole store. */
export async function admitToWholeStore(caller: Caller, scope: AccessScope, graph: Graph): Promise<void> {
  if (hasNoToken(caller) && caller.refusal('read') !== undefined) throw needsToken();
  // Read the latest schema, since another gateway may just have added rules. If the store is down, use the last known
  // schema, so that metrics are still served.
  const { schema } = caller.membership ? await graph.read().catch(() => graph) : graph;
  if (isRuled(caller, schema))
    throw hasNoToken(caller)
      ? needsToken()
      : forbidden('This cannot obey access rules, so it needs a token with the scope "admin".');
  requireScope(caller, scope);
}

/** Refuses a mutation from a caller who may not write, before anything is read. Call it after `admitToGraphQL`. */
export function requireWriter(caller: Caller): void {
  const refusal = caller.membership ? caller.membership.writeRefusal : caller.refusal('write');
  if (refusal !== undefined) throw forbidden(refusal);
}
