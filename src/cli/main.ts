#!/usr/bin/env node
import { createRequire } from 'node:module';
import { Command } from 'commander';
import { MeanwhileError } from '../errors.js';
import { backupCommand } from './commands/backup.js';
import { demoCommand } from './commands/demo.js';
import { eraseCommand } from './commands/erase.js';
import { exportCommand } from './commands/export.js';
import { filterCommand } from './commands/filter.js';
import { importCommand } from './commands/import.js';
import { inferCommand } from './commands/infer.js';
import { mcpCommand } from './commands/mcp.js';
import { pruneCommand } from './commands/prune.js';
import { queryCommand } from './commands/query.js';
import { restoreCommand } from './commands/restore.js';
import { sdlCommand } from './commands/sdl.js';
import { serveCommand } from './commands/serve.js';
import { verifyCommand } from './commands/verify.js';
import { woqlCommand } from './commands/woql.js';
import { say } from './output.js';

const { description, version } = createRequire(import.meta.url)('../../package.json') as Record<
  string,
  string
>;

const COMMANDS = [
  demoCommand,
  serveCommand,
  importCommand,
  inferCommand,
  exportCommand,
  queryCommand,
  sdlCommand,
  mcpCommand,
  woqlCommand,
  filterCommand,
  backupCommand,
  restoreCommand,
  verifyCommand,
  eraseCommand,
  pruneCommand,
];

const program = new Command('meanwhile').description(description).version(version);
for (const command of COMMANDS) program.addCommand(command);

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
