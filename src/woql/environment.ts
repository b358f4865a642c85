import type { Snapshot } from '../graph/read/snapshot.js';
import type { GraphName } from '../graph/triples/triples.js';
import type { Quota } from './limits.js';
import type { VariableScope } from './variable-scope.js';
import type { Effects } from './writes/effects.js';

export interface WoqlOptions {
  /** The files that `Get` may read, by name. */
  readonly files?: Readonly<Record<string, string | Uint8Array>>;
  /** How many solutions may be returned, sorted or grouped. The default is 100,000. */
  readonly maxRows?: number;
  /** The `organization/database` by which the caller knows the store. `Using` then refuses any other. */
  readonly database?: string;
}

/** What all the clauses of one query share. */
export interface Run extends WoqlOptions {
  readonly maxRows: number;
  /** What the query reads outside any `Using`. */
  readonly snapshot: Snapshot;
  /** The last finished commit in that snapshot. */
  readonly commit: number;
  readonly effects: Effects;
  readonly quotas: Readonly<Record<'clauses' | 'paths' | 'fileRows', Quota>>;
}

/** What a clause inherits from those around it. */
export interface Environment {
  readonly run: Run;
  readonly scope: VariableScope;
  readonly snapshot: Snapshot;
  readonly graphs: readonly GraphName[];
  readonly into: GraphName;
  /** Set in a query that names `rdf:first` or `rdf:rest`, which sees each `List` as a chain of cells. */
  readonly listCells: boolean;
  /** Why nothing may be written here, if that is so. */
  readonly readOnly?: string;
  /** Set while a definition is only being checked, so that what it calls need not exist yet. */
  readonly checking?: boolean;
  /** Set under a clause that is not monotonic, such as `Not`, where a recursive call is an error. */
  readonly needsAll?: boolean;
  /**
   * How many solutions a `Limit` directly around this clause can use. Unlike the other fields, inner clauses do not
   * inherit it.
   */
  readonly needed?: number;
}
