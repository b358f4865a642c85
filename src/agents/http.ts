import { createMcpHandler } from '@modelcontextprotocol/server';
import type { Endpoint } from './endpoint.js';
import { createMcpServer } from './mcp-server.js';

/** Answers one message that came over HTTP. No session is kept, so each request is judged by its own token. */
export function answerMessage(endpoint: Endpoint, request: Request, message: unknown): Promise<Response> {
  // The tools never change, so there is nothing to subscribe to.
  const handler = createMcpHandler(() => createMcpServer(endpoint), { maxSubscriptions: 0 });
  return handler.fetch(request, { parsedBody: message });
}
