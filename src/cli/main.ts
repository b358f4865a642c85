#!/usr/bin/env node
import { createRequire } from 'node:module';
import { Command } from 'commander';
import { MeanwhileError } from '../errors.js';
import { demoCommand } from './commands/demo.js';
import { queryCommand } from './commands/query.js';
import { sdlCommand } from './commands/sdl.js';
import { serveCommand } from './commands/serve.js';
import { say } from './options.js';

const { description, version } = createRequire(import.meta.url)('../../package.json') as Record<
  string,
  string
>;

const program = new Command('meanwhile').description(description).version(version);
for (const command of [demoCommand, serveCommand, queryCommand, sdlCommand]) program.addCommand(command);

try {
  await program.parseAsync();
} catch (error) {
  // A reader that has seen enough, such as `head`, is no failure.
  if ((error as NodeJS.ErrnoException).code !== 'EPIPE') {
    if (!(error instanceof MeanwhileError)) throw error;
    say(`${error.message} [${error.code}]`);
    process.exitCode = 1;
  }
}
