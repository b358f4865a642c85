// Everything here is public, and has to keep working in every later release.
export { type ErrorCode, MeanwhileError, type Problem } from './errors.js';
export type { ExportOptions } from './formats/export.js';
export type {
  ImportOptions,
  ImportProgress,
  ImportReport,
  ImportSource,
  Rejection,
} from './formats/import.js';
export type { RdfSlice, RdfTriple, RdfValue } from './graph/triples/rdf-values.js';
export type { AsOf } from './graph/history/as-of.js';
export type { GraphQLResponse } from './graphql/execution/answer.js';
export type { ResolverContext, Resolvers } from './graphql/schema/schema-options.js';
export type { Handler } from './server/handler.js';
export type { Limits } from './limits.js';
export type { AuthOptions, HandlerOptions, Logger, ServeOptions } from './server/options.js';
export type { RunningServer } from './server/server.js';
export { type OpenOptions, openStore, type QueryOptions, type Store, type WoqlOptions } from './store.js';
export {
  type Binding,
  type Constraint,
  table,
  type Term,
  type TermInput,
  termKey,
  toTerm,
  type Variable,
  where,
} from './woql/own-data.js';
export type { WoqlResult } from './woql/run.js';
