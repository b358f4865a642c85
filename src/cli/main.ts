#!/usr/bin/env node
import { createRequire } from 'node:module';
import { Command } from 'commander';
import { MeanwhileError } from '../errors.js';
import { say } from './output.js';

const { description, version } = createRequire(import.meta.url)('../../package.json') as Record<
  string,
  string
>;

const COMMANDS: Record<string, () => Promise<Command>> = {
  demo: async () => (await import('./commands/demo.js')).demoCommand,
  serve: async () => (await import('./commands/serve.js')).serveCommand,
  import: async () => (await import('./commands/import.js')).importCommand,
  infer: async () => (await import('./commands/infer.js')).inferCommand,
  export: async () => (await import('./commands/export.js')).exportCommand,
  query: async () => (await import('./commands/query.js')).queryCommand,
  sdl: async () => (await import('./commands/sdl.js')).sdlCommand,
  mcp: async () => (await import('./commands/mcp.js')).mcpCommand,
  woql: async () => (await import('./commands/woql.js')).woqlCommand,
  filter: async () => (await import('./commands/filter.js')).filterCommand,
  backup: async () => (await import('./commands/backup.js')).backupCommand,
  restore: async () => (await import('./commands/restore.js')).restoreCommand,
  verify: async () => (await import('./commands/verify.js')).verifyCommand,
  erase: async () => (await import('./commands/erase.js')).eraseCommand,
  prune: async () => (await import('./commands/prune.js')).pruneCommand,
};

// Loading every command takes about a second, so that is left for the help and for a name that is misspelt.
const name = process.argv[2];
const loaders = Object.hasOwn(COMMANDS, name) ? [COMMANDS[name]] : Object.values(COMMANDS);
const program = new Command('meanwhile').description(description).version(version);
for (const load of loaders) program.addCommand(await load());

try {
  await program.parseAsync();
} catch (error) {
  // It is not a failure if the reader, such as `head`, closes the pipe early. Windows reports that as EOF.
  if (!['EPIPE', 'EOF'].includes((error as NodeJS.ErrnoException).code ?? '')) {
    if (!(error instanceof MeanwhileError)) throw error;
    say(`${error.message} [${error.code}]`);
    process.exitCode = 1;
  }
}
