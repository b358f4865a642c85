import { once } from 'node:events';
import { createServer, IncomingMessage, type Server } from 'node:http';
import { type AddressInfo, Server as NetServer } from 'node:net';
import { resolve } from 'node:path';
import { badInput, MeanwhileError, quote } from '../errors.js';
import type { Graph } from '../graph/graph.js';
import { checkOptions } from '../options.js';
import { isLoopback } from './access/addresses.js';
import { inConfig, loadConfig, overriding } from './config.js';
import { Operations } from './graphql/operations.js';
import { handlerFor } from './handler.js';
import { SERVE_OPTIONS, type ServeOptions } from './options.js';
import { createServices, type Services } from './services.js';
import { warmUp } from './warm-up.js';

export interface RunningServer {
  /** Its origin, such as `http://127.0.0.1:4000`. */
  readonly url: string;
  /** Without `auth`, a random token that has every scope and is exempt from access rules. */
  readonly adminToken: string | undefined;
  /** Stops listening, ends subscriptions, and waits for the requests in flight. The store stays open. */
  close(): Promise<void>;
}

/**
 * Node passes every request with an `Upgrade` header to the `upgrade` listener. Java and curl offer h2c in that
 * header, and this class makes Node treat those as ordinary requests.
 */
class Request extends IncomingMessage {
  declare private offersUpgrade: boolean;

  get upgrade(): boolean {
    return (
      this.offersUpgrade && (this.method === 'CONNECT' || this.headers.upgrade?.toLowerCase() === 'websocket')
    );
  }

  set upgrade(offered: boolean) {
    this.offersUpgrade = offered;
  }
}

/** Listens on a port. The given options override those of the module that `config` names. */
export async function serve(graph: Graph, given: ServeOptions = {}): Promise<RunningServer> {
  checkOptions('serve()', given, SERVE_OPTIONS);
  const configured = given.config === undefined ? {} : await loadConfig(given.config);
  const options = overriding(configured, given);
  const { port = 4000, host = '127.0.0.1', config } = options;
  const services = await start(graph, options, configured).catch((error: unknown) => {
    throw config === undefined ? error : inConfig(config, error);
  });
  if (services.gate.isLocal && !isLoopback(host)) {
    throw badInput(
      `On ${quote(host)}, anyone who can reach this machine could read and change the store. Set MEANWHILE_TOKEN, ` +
        'MEANWHILE_JWT_SECRET or MEANWHILE_JWKS_URL, or pass --allow-anonymous.',
    );
  }
  const operations = new Operations(services);
  await operations.startPlugins();
  const handler = handlerFor(services, operations, options);
  const server = createServer(
    {
      IncomingMessage: Request,
      // An import may take any time to arrive. `stallMs` ends one that stops.
      requestTimeout: 0,
      headersTimeout: 30_000,
      // Longer than the minute for which load balancers keep an idle connection, so that they close it first.
      keepAliveTimeout: 72_000,
      // TCP keep-alive detects a client that has vanished during a quiet subscription.
      keepAlive: true,
    },
    handler,
  ).on('upgrade', handler.upgrade);
  await listen(server, port, host).catch(async (error: unknown) => {
    await handler.close();
    throw error;
  });
  server.on('error', services.report);

  const stop = async (): Promise<void> => {
    const closed = once(server, 'close');
    // `http.Server`'s own close would cut off a response that has been ended but not yet read.
    NetServer.prototype.close.call(server);
    await handler.close();
    server.close().closeAllConnections();
    await closed;
  };
  let stopped: Promise<void> | undefined;
  return {
    url: `http://${host.includes(':') ? `[${host}]` : host}:${(server.address() as AddressInfo).port}`,
    adminToken: handler.adminToken,
    close: () => (stopped ??= stop()),
  };
}

async function start(graph: Graph, options: ServeOptions, configured: ServeOptions): Promise<Services> {
  const { config, resolvers } = options;
  const services = createServices(
    graph,
    options,
    config && resolvers === configured.resolvers ? resolve(config) : undefined,
  );
  await warmUp(graph, services.schemaOptions);
  return services;
}

async function listen(server: Server, port: number, host: string): Promise<void> {
  try {
    await once(server.listen(port, host), 'listening');
  } catch (error) {
    const { code, message } = error as NodeJS.ErrnoException;
    if (code !== 'EADDRINUSE')
      throw badInput(`Cannot listen on port ${quote(port)} of ${quote(host)}: ${message}`);
    throw new MeanwhileError(
      'PORT_IN_USE',
      `Port ${port} on ${host} is in use. Stop what is using it, or choose another with --port.`,
    );
  }
}
