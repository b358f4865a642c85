import { stringify } from 'lossless-json';
import { describe, describeTree } from '../engine/constraints/constraint.js';
import { search } from '../engine/search/search.js';
import { badInput, quote } from '../errors.js';
import type { Snapshot } from '../graph/read/snapshot.js';
import type { Transaction } from '../graph/write/transaction.js';
import type { JsonObject } from '../values/json.js';
import { Clause } from './clause.js';
import { compile } from './compile.js';
import { Quota, LIMITS } from './limits.js';
import { noteName } from './named-queries.js';
import { checkShape, namesListCells, storedBy } from './analysis.js';
import { VariableScope } from './variable-scope.js';
import type { Environment, Run, WoqlOptions } from './environment.js';
import { toResultJson } from './terms.js';
import { applyEffects } from './writes/apply.js';
import { Effects } from './writes/effects.js';

export interface WoqlResult {
  /** In the order of first mention. */
  readonly variables: string[];
  /** Nodes are strings, literals are `{"@type", "@value"}`, and an unbound variable is null. */
  readonly bindings: JsonObject[];
  /** How many triples the query added. */
  readonly inserts: number;
  /** How many triples it removed. */
  readonly deletes: number;
  /** The constraints that it compiled to. */
  readonly plan: string;
}

const READ_ONLY = 'This query writes, and was sent to be read. In GraphQL, use the woql mutation.';

/** Runs a query that does not write. A `Constraint` may stand anywhere in it that a query can. */
export async function readWoql(
  snapshot: Snapshot,
  query: unknown,
  options: WoqlOptions = {},
): Promise<WoqlResult> {
  const { result } = await solve(snapshot, snapshot.commit, query, options, READ_ONLY);
  return { ...result, inserts: 0, deletes: 0 };
}

/** Runs any query. It reads the graph as it was before the query, and makes all of its changes at the end. */
export async function writeWoql(
  transaction: Transaction,
  query: unknown,
  options: WoqlOptions = {},
): Promise<WoqlResult> {
  const { result, effects } = await solve(await transaction.read(), transaction.commit - 1, query, options);
  for (const definition of storedBy(query)) {
    const text = definition.query ? stringify(definition)! : null;
    await transaction.setNote(noteName(definition.name as string), text);
  }
  return { ...result, ...(await applyEffects(transaction, effects.accepted)) };
}

async function solve(
  snapshot: Snapshot,
  commit: number,
  query: unknown,
  options: WoqlOptions,
  readOnly?: string,
): Promise<{ result: Omit<WoqlResult, 'inserts' | 'deletes'>; effects: Effects }> {
  checkShape(query);
  const { maxRows = LIMITS.rows } = options;
  if (!(maxRows >= 1)) throw badInput(`maxRows is ${quote(maxRows)}, but must be 1 or more.`);
  const [effects, scope] = [new Effects(maxRows), new VariableScope(query)];
  const quotas = {
    clauses: new Quota(
      'The clauses in the query',
      LIMITS.clauses,
      'Put repeated values in a list, with Member.',
    ),
    paths: new Quota('The paths in the query', LIMITS.paths, 'Join some of them with PathOr.'),
    fileRows: new Quota('The rows read from files', maxRows, 'Send less at once, or use import.'),
  };
  const run: Run = { ...options, maxRows, snapshot, commit, effects, quotas };
  const env: Environment = {
    run,
    scope,
    snapshot,
    graphs: ['instance'],
    into: 'instance',
    listCells: namesListCells(query),
    readOnly,
  };
  const root = new Clause(query, '$', env, compile);
  if (readOnly && storedBy(query).length > 0) throw root.error(readOnly);
  const goals = await root.query();

  const [names, variables] = [[...scope.reported.keys()], [...scope.reported.values()]];
  const quota = new Quota('The solutions', maxRows);
  const bindings: JsonObject[] = [];
  for await (const solutions of search(goals, snapshot.meter)) {
    for (const solution of solutions) {
      const row = variables.map((variable) => solution.get(variable));
      quota.spend(row);
      effects.accept(solution);
      bindings.push(Object.fromEntries(row.map((term, i) => [names[i], toResultJson(term)])));
    }
  }
  const plan = goals.length === 1 ? describe(goals[0]) : describeTree('and', goals.map(describe));
  return { result: { variables: names, bindings, plan }, effects };
}
