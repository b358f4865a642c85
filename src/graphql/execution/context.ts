import type { Caller } from '../../caller.js';
import type { Graph } from '../../graph/graph.js';
import type { Meter } from '../../graph/read/meter.js';
import type { Snapshot } from '../../graph/read/snapshot.js';
import type { Transaction } from '../../graph/write/transaction.js';
import type { Budget } from '../limits/budget.js';
import type { Variables } from '../limits/inputs.js';
import type { GraphQLResponse } from './answer.js';
import type { Explanation } from './explanation.js';
import type { InnerQueries } from './inner-queries.js';
import type { Scope } from './scope.js';

/** What every resolver of one request is given. */
export interface Context {
  readonly graph: Graph;
  readonly caller: Caller;
  /** The commit that the request reads. A mutation reads its transaction instead. */
  readonly scope: Scope;
  /** The latest commit as the request began, whatever its `asOf`. Only its statistics are to be read. */
  readonly head: Snapshot;
  readonly budget: Budget;
  /** Set while a mutation runs. All of its fields write here. */
  readonly transaction?: Transaction;
  /** Set with `transaction`. */
  readonly inner?: InnerQueries;
  /** How many calls of `query` enclose this operation. */
  readonly depth: number;
  /** The context as Yoga's plugins have made it. */
  readonly fromPlugins?: object;
  /** Set when the request asks to be explained. */
  readonly explanation?: Explanation;
  /** Aborts when the client has gone. */
  readonly signal?: AbortSignal;
  /** How many more commits a subscriber may fall behind before it is dropped. */
  readonly maxLag: number;
  /** A fresh time limit, for each step of a subscription. */
  newMeter(): Meter;
  /** A scope for a later head, for each step of a subscription. Throws if the caller's rules are no longer the same. */
  renew(head: Snapshot): Promise<Scope>;
  /** Runs an operation for a resolver, as a part of the request that `parent` is of. */
  query<Data>(parent: Context, text: string, variables?: Variables): Promise<GraphQLResponse<Data>>;
}

/** A scope that has all that the request has written so far. One that reads another commit stays as it is. */
export async function latest({ transaction }: Context, scope: Scope): Promise<Scope> {
  return transaction && !scope.isPinned ? scope.on(await transaction.read()) : scope;
}
