import { Client, StreamableHTTPClientTransport } from '@modelcontextprotocol/client';
import { StdioClientTransport } from '@modelcontextprotocol/client/stdio';
import { onTestFinished } from 'vitest';
import { bearer } from '../server/support.js';

/** The official client. `mode` is `legacy` for the protocol of 2025, and `auto` for the newest that both sides know. */
async function connect(transport, mode = 'auto') {
  const client = new Client({ name: 'test', version: '1' }, { versionNegotiation: { mode } });
  await client.connect(transport);
  onTestFinished(() => client.close());
  return {
    client,
    tools: async () => (await client.listTools()).tools.map(({ name }) => name),
    async call(name, args = {}) {
      const { content, isError } = await client.callTool({ name, arguments: args });
      const { text } = content[0];
      return { text, isError, json: text.startsWith('{') ? JSON.parse(text) : undefined };
    },
  };
}

export const overHttp = (url, { token, mode } = {}) =>
  connect(
    new StreamableHTTPClientTransport(new URL(`${url}/mcp`), { requestInit: { headers: bearer(token) } }),
    mode,
  );

export const overStdio = (flags, { env, mode = 'legacy' } = {}) =>
  connect(
    new StdioClientTransport({ command: process.execPath, args: ['dist/cli/main.js', 'mcp', ...flags], env }),
    mode,
  );

export const examplesIn = (text) => [...text.matchAll(/```graphql\n(.*)\n```/g)].map(([, query]) => query);
