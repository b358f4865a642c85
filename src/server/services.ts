import type { Plugin } from 'graphql-yoga';
import type { Graph } from '../graph/graph.js';
import { readSchemaOptions, type SchemaOptions } from '../graphql/schema/schema-options.js';
import { TrustedDocuments } from './graphql/trusted-documents.js';
import { Gate } from './access/gate.js';
import { Activity } from './activity.js';
import { type Limits, readLimits } from '../limits.js';
import { createLogger, describeError } from './log.js';
import { Metrics } from './metrics.js';
import type { HandlerOptions, Logger } from './options.js';
import { Pool } from './threads/pool.js';

/** What every route and transport of one server shares. */
export interface Services {
  readonly graph: Graph;
  readonly limits: Limits;
  readonly schemaOptions: SchemaOptions;
  readonly plugins: readonly Plugin[];
  readonly trusted: TrustedDocuments | undefined;
  readonly gate: Gate;
  readonly activity: Activity;
  readonly pool: Pool;
  readonly metrics: Metrics;
  readonly logger: Logger;
  /** For an error that is the server's or the store's, and not a client's. */
  report(error: unknown): void;
}

/** Throws a `MeanwhileError` if an option is wrong. `config` is the module that its `resolvers` are from. */
export function createServices(graph: Graph, options: HandlerOptions, config?: string): Services {
  const { trustedDocuments } = options;
  const logger = options.logger ?? createLogger('warn');
  const plugins = (options.plugins ?? []) as readonly Plugin[];
  const limits = readLimits(options.limits ?? {});
  const activity = new Activity(limits);
  const report = (error: unknown): void => {
    metrics.countFault();
    logger.error({ error: describeError(error) }, 'A request failed');
  };
  const { resolvers, ...plain } = readSchemaOptions(options);
  // Plugins may change a schema in place, so a server with plugins does not share its schema with other servers.
  const schemaOptions = { ...plain, resolvers, ...(plugins.length > 0 && { plugins }) };
  const start =
    resolvers && config === undefined
      ? undefined
      : { limits, schemaOptions: plain, config: resolvers && config };
  const pool = new Pool({ graph, start, report }, options.threads);
  const metrics = new Metrics(graph, activity, pool);
  const gate = new Gate(options, logger);
  const trusted = trustedDocuments === undefined ? undefined : new TrustedDocuments(trustedDocuments);
  return { graph, limits, schemaOptions, plugins, trusted, gate, activity, pool, metrics, logger, report };
}
