import { Command, InvalidArgumentError, Option } from 'commander';
import { DEFAULT_LIMITS, type Limits } from '../../limits.js';
import { USUAL_THREADS } from '../../memory.js';
import { loadConfig, overriding } from '../../server/config.js';
import { createLogger, LOG_LEVELS, type LogLevel } from '../../server/log.js';
import type { AuthOptions, ServeOptions } from '../../server/options.js';
import type { Store } from '../../store.js';
import { memoryOption } from '../memory.js';
import { storeOption, wholeNumber } from '../options.js';
import { say } from '../output.js';
import { withStore } from '../with-store.js';

const STOP_SIGNALS = ['SIGINT', 'SIGTERM', 'SIGBREAK'] as const;

/** Secrets come from the environment, because other users can see a process's arguments. */
const AUTH_VARIABLES: Record<keyof AuthOptions, [name: string, meaning: string]> = {
  token: ['MEANWHILE_TOKEN', 'a bearer token that has every scope'],
  jwtSecret: ['MEANWHILE_JWT_SECRET', 'take JWTs that are signed with this secret, of 32 bytes or more'],
  jwksUrl: ['MEANWHILE_JWKS_URL', 'take JWTs that are signed with a key of this set; needs the issuer'],
  jwtIssuer: ['MEANWHILE_JWT_ISSUER', 'the "iss" that a JWT must have'],
  jwtAudience: ['MEANWHILE_JWT_AUDIENCE', 'the "aud" that a JWT must have'],
  jwtRoleClaim: ['MEANWHILE_JWT_ROLE_CLAIM', 'the claim that names the roles, if it is not "role"'],
};

export const portOption = (): Option =>
  new Option('--port <number>', 'the port to listen on').default(4000).argParser(wholeNumber);

/** Serves until the process is told to stop, and then drains. A second signal ends it at once. */
export async function serveUntilStopped(store: Store, options: ServeOptions): Promise<void> {
  const { logger } = options;
  const auth = Object.fromEntries(
    Object.entries(AUTH_VARIABLES).map(([key, [name]]) => [key, process.env[name]]),
  );
  const server = await store.serve({ ...options, auth: overriding(options.auth ?? {}, auth) });
  const stopping = stopSignal();
  const links = { timeline: `${server.url}/`, graphql: `${server.url}/graphql` };
  const { url, adminToken } = server;
  const tokenLine = adminToken === undefined ? '' : `\nAdmin token for this run: ${adminToken}`;
  // A program that reads the log gets only JSON.
  if (logger && !process.stderr.isTTY) logger.info({ url, ...links, adminToken }, 'Listening');
  else say(`Timeline: ${links.timeline}\nGraphQL:  ${links.graphql}${tokenLine}`);
  const signal = await stopping;
  logger?.info({ signal }, 'Draining');
  await server.close();
  logger?.info({}, 'Stopped');
}

function stopSignal(): Promise<NodeJS.Signals> {
  return new Promise((resolve) => {
    const stop = (signal: NodeJS.Signals): void => {
      for (const each of STOP_SIGNALS) process.off(each, stop);
      resolve(signal);
    };
    for (const each of STOP_SIGNALS) process.on(each, stop);
  });
}

/** Parses one `--limit`. The server checks the limit's name and range later. */
function addLimit(text: string, limits: Partial<Limits> = {}): Partial<Limits> {
  const [, name, value] = /^(\w+)=(\d+|none)$/.exec(text) ?? [];
  if (!name) throw new InvalidArgumentError('Write it as timeMs=5000, or as timeMs=none.');
  return { ...limits, [name]: value === 'none' ? Infinity : Number(value) };
}

function moreHelp(): string {
  const table = (rows: [string, unknown][]): string =>
    rows.map(([name, value]) => `  ${name.padEnd(26)}${value}`).join('\n');
  const limits = table(Object.entries(DEFAULT_LIMITS));
  return `\nEnvironment:\n${table(Object.values(AUTH_VARIABLES))}\n\nLimits, and their defaults:\n${limits}`;
}

interface Flags extends ServeOptions {
  readonly store: string;
  readonly replica?: string[];
  readonly memory?: number;
  readonly allowHost?: string[];
  readonly allowOrigin?: string[];
  readonly limit?: Partial<Limits>;
  readonly logLevel: LogLevel;
}

export const serveCommand = new Command('serve')
  .description('serve a store')
  .addOption(storeOption().makeOptionMandatory())
  .addOption(portOption())
  .option('--host <address>', 'the address to listen on', '127.0.0.1')
  .option('--replica <url...>', 'read from these copies of a PostgreSQL store')
  .option('--read-only', 'refuse every write')
  .option('--keep-history <duration>', 'prune the history that is older than this, such as P90D')
  .option('--allow-origin <origin...>', 'let pages from these origins call the server, or * for any')
  .option('--allow-host <name...>', 'take these names in the Host header, or * for any')
  .option('--allow-anonymous', 'with no authentication, let other machines read and write too')
  .addOption(
    new Option('--threads <number>', 'how many threads may run queries')
      .default(USUAL_THREADS, 'one a core, up to 4')
      .argParser(wholeNumber),
  )
  .addOption(memoryOption())
  .option(
    '--config <file>',
    'a module whose default export has options, such as typeDefs, resolvers and plugins',
  )
  .option(
    '--trusted-documents <file>',
    'run only the operations of this persisted-query manifest, but for admins',
  )
  .option('--federation', 'be an Apollo Federation 2 subgraph')
  .option('--limit <name=value...>', 'change limits', addLimit)
  .addOption(
    new Option('--log-level <level>', 'debug adds a line for each request')
      .choices(LOG_LEVELS)
      .default('info'),
  )
  .addHelpText('after', moreHelp)
  .action(async (all: Flags, command: Command) => {
    const {
      store: location,
      replica: replicas,
      memory,
      allowHost,
      allowOrigin,
      limit,
      logLevel,
      ...flags
    } = all;
    const configured = flags.config === undefined ? {} : await loadConfig(flags.config);
    const named = {
      ...flags,
      allowedHosts: allowHost,
      allowedOrigins: allowOrigin,
      logger: createLogger(logLevel),
    };
    // A flag wins over the module, and the module over a flag's default.
    const isDefault = (name: string): boolean =>
      command.getOptionValueSource(name === 'logger' ? 'logLevel' : name) === 'default';
    const typed = Object.fromEntries(Object.entries(named).filter(([name]) => !isDefault(name)));
    const options = {
      ...overriding<ServeOptions>(overriding<ServeOptions>(named, configured), typed),
      limits: { ...configured.limits, ...limit },
    };
    return withStore(location, (store) => serveUntilStopped(store, options), {
      create: false,
      replicas,
      memory,
    });
  });
