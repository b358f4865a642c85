import { once } from 'node:events';
import { createServer } from 'node:http';
import type { AddressInfo } from 'node:net';
import { MeanwhileError } from '../errors.js';
import type { Graph } from '../graph/graph.js';
import { createHandler, type HandlerOptions } from './handler.js';

export interface ServeOptions extends HandlerOptions {
  /** 4000 by default. 0 takes any that is free. */
  readonly port?: number;
  /** 127.0.0.1 by default. */
  readonly host?: string;
}

export interface RunningServer {
  /** Its origin, such as `http://127.0.0.1:4000`. */
  readonly url: string;
  close(): Promise<void>;
}

export async function serve(graph: Graph, options: ServeOptions = {}): Promise<RunningServer> {
  const { port = 4000, host = '127.0.0.1' } = options;
  const server = createServer(createHandler(graph, options));
  try {
    await once(server.listen(port, host), 'listening');
  } catch (error) {
    if ((error as NodeJS.ErrnoException).code !== 'EADDRINUSE') throw error;
    throw new MeanwhileError(
      'PORT_IN_USE',
      `Port ${port} on ${host} is in use. Stop what is using it, or choose another with --port.`,
    );
  }
  return {
    url: `http://${host.includes(':') ? `[${host}]` : host}:${(server.address() as AddressInfo).port}`,
    async close() {
      server.close().closeAllConnections();
      await once(server, 'close');
    },
  };
}
