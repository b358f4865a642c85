import { text } from 'node:stream/consumers';
import { Command } from 'commander';
import type { Endpoint } from '../../agents/endpoint.js';
import { answerOf } from '../../graphql/execution/answer.js';
import { Pipeline } from '../../graphql/execution/pipeline.js';
import { defaultLimits, LOOSEST_LIMITS } from '../../limits.js';
import { callerOf } from '../../model/access/library-caller.js';
import type { Store } from '../../store.js';
import { type ActingFlags, actingHeaders, actingOptions, withActingOptions } from '../acting.js';
import { storeOption } from '../options.js';
import { say } from '../output.js';
import { callServer, checkStoreOrUrl, routeUrl, urlOption } from '../remote.js';
import { withStore } from '../with-store.js';

interface Flags extends ActingFlags {
  readonly store: string;
  readonly url?: string;
  readonly write?: boolean;
}

type Connection = Pick<Endpoint, 'limits' | 'run'>;

const report = (error: unknown): void => say(String(error instanceof Error ? error.stack : error));

/** Runs an agent's queries under a server's default limits, since the owner did not write them. */
function toStore({ graph }: Store, flags: Flags): Connection {
  const limits = defaultLimits();
  const pipeline = new Pipeline(graph, { limits, report });
  const caller = callerOf(actingOptions(flags));
  return {
    limits,
    async run(params, signal) {
      const parsed = pipeline.parse(params);
      const prepared = 'errors' in parsed ? parsed : await pipeline.prepare(parsed, { caller, signal });
      return ('errors' in prepared ? answerOf(prepared) : await prepared.print()).text;
    },
  };
}

function toServer(url: string, flags: Flags): Connection {
  // The address may be the one that other clients are given, which ends in /mcp.
  const server = routeUrl(url, '/mcp').href.replace(/\/mcp$/, '');
  const headers = { 'content-type': 'application/json', ...actingHeaders(flags) };
  return {
    limits: LOOSEST_LIMITS,
    run: (params, signal) =>
      text(callServer(server, '/graphql', { headers, body: [JSON.stringify(params)], signal })),
  };
}

export const mcpCommand = withActingOptions(
  new Command('mcp')
    .description('give an AI agent a store, by the Model Context Protocol on standard input and output')
    .addOption(storeOption())
    .addOption(urlOption())
    .option('--write', 'also offer the tool "mutate"'),
).action(async (flags: Flags, command: Command) => {
  checkStoreOrUrl(command);
  const { serveOnStdio } = await import('../../agents/stdio.js');
  const serve = (connection: Connection): Promise<void> =>
    serveOnStdio({ ...connection, mayWrite: flags.write ?? false, report });
  await (flags.url
    ? serve(toServer(flags.url, flags))
    : withStore(flags.store, (store) => serve(toStore(store, flags))));
});
