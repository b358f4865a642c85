import type { AccessScope, Caller } from '../../caller.js';
import { forbidden } from '../../errors.js';
import type { Graph } from '../../graph/graph.js';
import { hasNoToken, isRuled, needsToken, roleOf } from '../../model/access/role-of.js';
import { requireScope } from './caller.js';

/** Lets a caller in to GraphQL, where a role will do in place of a scope. Each operation finds its own rules. */
export async function admitToGraphQL(caller: Caller, graph: Graph): Promise<void> {
  if (caller.refusal('read') === undefined && !isRuled(caller, graph.schema)) return;
  // Why a store cannot be read is not for strangers to know.
  const head = await graph.read().catch((error: unknown) => {
    throw hasNoToken(caller) ? needsToken() : error;
  });
  roleOf(caller, head.schema);
}

/** Lets a caller in to a route that sees the whole store. */
export async function admitUnruled(caller: Caller, scope: AccessScope, graph: Graph): Promise<void> {
  if (hasNoToken(caller) && caller.refusal('read') !== undefined) throw needsToken();
  // Another gateway may just have added rules. While the store is down, its metrics must still be served.
  const { schema } = caller.standing ? await graph.read().catch(() => graph) : graph;
  if (isRuled(caller, schema))
    throw hasNoToken(caller)
      ? needsToken()
      : forbidden('This cannot obey access rules, so it needs a token with the scope "admin".');
  requireScope(caller, scope);
}

/** Refuses a mutation before anything is read. The caller has been let in to GraphQL. */
export function requireWriter(caller: Caller): void {
  const refusal = caller.standing ? caller.standing.writeRefusal : caller.refusal('write');
  if (refusal !== undefined) throw forbidden(refusal);
}
