import { createRequire } from 'node:module';
import { type CallToolResult, McpServer } from '@modelcontextprotocol/server';
import type { OperationTypeNode } from 'graphql';
import { z } from 'zod';
import { badInput } from '../errors.js';
import type { Params } from '../graphql/execution/pipeline.js';
import { presentError } from '../graphql/execution/present-error.js';
import { QueryDocument } from '../graphql/execution/query-document.js';
import { formatCount } from '../limits.js';
import { Catalog } from './catalog.js';
import { describeStore } from './describe-store.js';
import { describeType } from './describe-type.js';
import type { Endpoint } from './endpoint.js';

const { version } = createRequire(import.meta.url)('../../package.json') as { version: string };

/** In bytes. It is about 10,000 tokens of a model's context. */
const LONGEST_ANSWER = 32_000;

const HOW_TO_NARROW = {
  describe: 'Call describe with the name of one class or type.',
  query:
    'Do not count its rows or follow its cursors. Ask again with a smaller "first", fewer fields or a "where", or ask for totalCount, aggregate, groups or buckets in place of rows.',
  mutate: 'The mutation has run, so do not send it again. Use query to read what it wrote.',
};

const DESCRIBE = z.strictObject({
  name: z.string().optional().describe('A class, or any GraphQL type. Leave it out for the overview.'),
});

const OPERATION = z.strictObject({
  query: z.string().describe('The GraphQL document.'),
  variables: z.record(z.string(), z.unknown()).optional(),
  operationName: z.string().optional().describe('Needed only if the document has several operations.'),
});

const MUTATION = OPERATION.extend({
  message: z.string().optional().describe("Why the change is made. It is kept as the commit's message."),
});

/** A Model Context Protocol server whose tools run on one endpoint. */
export function createMcpServer(endpoint: Endpoint): McpServer {
  const server = new McpServer(
    { name: 'meanwhile', version },
    {
      capabilities: { tools: { listChanged: false } },
      instructions: 'A graph of documents that are placed in time, read with GraphQL. Call describe first.',
    },
  );
  const reads = { readOnlyHint: true, openWorldHint: false };
  server.registerTool(
    'describe',
    {
      description:
        "Lists the store's classes with their fields, counts and extent in time, and gives example queries. With a name, gives the details of one class or GraphQL type.",
      inputSchema: DESCRIBE,
      annotations: reads,
    },
    ({ name }, { mcpReq }) =>
      resultOf(endpoint, HOW_TO_NARROW.describe, async () => {
        const catalog = await Catalog.read(endpoint, mcpReq.signal);
        return { text: name ? describeType(catalog, name) : await describeStore(catalog) };
      }),
  );
  server.registerTool(
    'query',
    {
      description: `Runs a GraphQL query, and gives the response as JSON. A response is cut at ${formatCount(LONGEST_ANSWER)} bytes, so prefer aggregates to long pages.`,
      inputSchema: OPERATION,
      annotations: reads,
    },
    (params, { mcpReq }) =>
      resultOf(endpoint, HOW_TO_NARROW.query, () => run(endpoint, 'query', params, mcpReq.signal)),
  );
  if (!endpoint.mayWrite) return server;
  server.registerTool(
    'mutate',
    {
      description:
        "Runs a GraphQL mutation as one commit. If any part fails, nothing is written. Call describe with a class's name for its mutations.",
      inputSchema: MUTATION,
      annotations: { readOnlyHint: false, destructiveHint: true, openWorldHint: false },
    },
    ({ message, ...params }, { mcpReq }) =>
      resultOf(endpoint, HOW_TO_NARROW.mutate, () =>
        run(endpoint, 'mutation', { ...params, extensions: { message } }, mcpReq.signal),
      ),
  );
  return server;
}

interface Reply {
  readonly text: string;
  readonly isError?: boolean;
}

/** Clients let a read-only tool run without asking their user, so `query` must refuse a mutation whoever calls it. */
async function run(
  endpoint: Endpoint,
  allowed: `${OperationTypeNode}`,
  params: Params,
  signal: AbortSignal,
): Promise<Reply> {
  const { operation } = new QueryDocument(params.query, endpoint.limits).operation(params.operationName);
  if (operation !== allowed) {
    const remedies = {
      query: 'Use the tool "query".',
      mutation: endpoint.mayWrite ? 'Use the tool "mutate".' : 'This connection may only read.',
      subscription: 'Send a query each time that you need the answer.',
    };
    throw badInput(`This tool cannot run a ${operation}. ${remedies[operation]}`);
  }
  const text = await endpoint.run(params, signal);
  return { text, isError: 'errors' in JSON.parse(text) };
}

/** Every failure is a result in GraphQL's shape, which the model can read and act on. */
async function resultOf(
  { report }: Endpoint,
  howToNarrow: string,
  reply: () => Promise<Reply>,
): Promise<CallToolResult> {
  const { text, isError = false } = await reply().catch((error: unknown) => ({
    text: JSON.stringify({ errors: [presentError(error, report)] }),
    isError: true,
  }));
  const size = Buffer.byteLength(text);
  if (size <= LONGEST_ANSWER) return { content: [{ type: 'text', text }], isError };
  const remedy = isError ? 'It has errors, which come first.' : howToNarrow;
  const notice = `INCOMPLETE: this answer has ${formatCount(size)} bytes, and is cut to ${formatCount(LONGEST_ANSWER)}. ${remedy}\n\n`;
  // Unlike a slice of bytes, this stops at the end of a character.
  const { read } = new TextEncoder().encodeInto(text, new Uint8Array(LONGEST_ANSWER - notice.length));
  return { content: [{ type: 'text', text: notice + text.slice(0, read) }], isError };
}
