import { Command, Option } from 'commander';
import type { ServeOptions } from '../../server/server.js';
import type { Store } from '../../store.js';
import { say, storeOption, wholeNumber, withStore } from '../options.js';

export const portOption = (): Option =>
  new Option('--port <number>', 'the port to listen on').default(4000).argParser(wholeNumber);

/** Serves until the process is told to stop. */
export async function serveUntilStopped(store: Store, options: ServeOptions): Promise<void> {
  const server = await store.serve(options);
  say(`Timeline: ${server.url}/\nGraphQL:  ${server.url}/graphql`);
  await new Promise((resolve) => process.once('SIGINT', resolve).once('SIGTERM', resolve));
  await server.close();
}

interface Options extends ServeOptions {
  readonly store: string;
  readonly replica?: string[];
}

export const serveCommand = new Command('serve')
  .description('serve a store')
  .addOption(storeOption().makeOptionMandatory())
  .addOption(portOption())
  .option('--host <address>', 'the address to listen on', '127.0.0.1')
  .option('--replica <url...>', 'read from these copies of a PostgreSQL store')
  .action(({ store: location, replica: replicas, ...options }: Options) =>
    withStore(location, (store) => serveUntilStopped(store, options), { create: false, replicas }),
  );
