import type * as Prometheus from 'prom-client';
import type { Graph } from '../graph/graph.js';
import { lazy, requirePackage } from '../lazy.js';
import type { Activity } from './activity.js';
import type { Pool } from './threads/pool.js';

const SECONDS = [0.001, 0.0025, 0.005, 0.01, 0.025, 0.05, 0.1, 0.25, 0.5, 1, 2.5, 10, 30];

const prometheus = (): typeof Prometheus => requirePackage('prom-client') as typeof Prometheus;

/** Node's own metrics. Their observers cannot be stopped, so all the servers of a process share this registry. */
const processRegistry = lazy(() => {
  const { collectDefaultMetrics, Registry } = prometheus();
  const register = new Registry();
  collectDefaultMetrics({ register });
  return register;
});

/** Labels take only values that the server chose, so that no client can multiply the series. */
export class Metrics {
  private readonly registry = new (prometheus().Registry)();
  private readonly ofProcess = processRegistry();
  readonly contentType = this.registry.contentType;
  private readonly requests: Prometheus.Histogram;
  private readonly operations: Prometheus.Counter;
  private readonly errors: Prometheus.Counter;
  private readonly faults: Prometheus.Counter;

  constructor(graph: Graph, activity: Activity, pool: Pool) {
    const { Counter, Gauge, Histogram } = prometheus();
    const about = (name: string, help: string, ...labelNames: string[]) => ({
      name: `meanwhile_${name}`,
      help,
      labelNames,
      registers: [this.registry],
    });
    const gauge = (name: string, help: string, read: () => number): Prometheus.Gauge =>
      new Gauge({
        ...about(name, help),
        collect() {
          this.set(read());
        },
      });
    this.requests = new Histogram({
      ...about('http_request_duration_seconds', 'Time to the end of an HTTP response.', 'route', 'status'),
      buckets: SECONDS,
    });
    this.operations = new Counter(about('graphql_operations_total', 'GraphQL operations run.', 'type'));
    this.errors = new Counter(about('graphql_errors_total', 'GraphQL responses with an error.', 'code'));
    this.faults = new Counter(about('faults_total', 'Errors of the server or the store.'));
    gauge('requests_in_flight', 'Requests that count against the limit.', () => activity.counts.requests);
    gauge('writes_in_flight', 'Writes that are running or waiting.', () => activity.counts.writes);
    gauge('subscriptions', 'Open subscriptions.', () => activity.counts.subscriptions);
    gauge('websockets', 'Open WebSockets.', () => activity.counts.sockets);
    gauge('query_threads', "Threads that run queries, the server's own included.", () => pool.size + 1);
    gauge('head_commit', 'The latest commit that this server knows of.', () => graph.head);
  }

  countRequest(route: string, status: number, ms: number): void {
    this.requests.observe({ route, status }, ms / 1000);
  }

  countOperation(type: string): void {
    this.operations.inc({ type });
  }

  countError(code: string): void {
    this.errors.inc({ code });
  }

  countFault(): void {
    this.faults.inc();
  }

  /** In Prometheus's text format. */
  text(): Promise<string> {
    return prometheus().Registry.merge([this.registry, this.ofProcess]).metrics();
  }
}
