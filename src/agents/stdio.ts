import { finished } from 'node:stream/promises';
import { serveStdio } from '@modelcontextprotocol/server/stdio';
import type { Endpoint } from './endpoint.js';
import { createMcpServer } from './mcp-server.js';

/** Speaks the protocol on standard input and output until the client closes the input. */
export async function serveOnStdio(endpoint: Endpoint): Promise<void> {
  const connection = serveStdio(() => createMcpServer(endpoint), { onerror: endpoint.report });
  await finished(process.stdin, { writable: false });
  await connection.close();
}
