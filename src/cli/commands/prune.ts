import { Command } from 'commander';
import { badInput, MeanwhileError } from '../../errors.js';
import { pruneBefore } from '../../graph/forgetting/prune-before.js';
import { parseAsOf } from '../../graph/history/as-of.js';
import { storeOption } from '../options.js';
import { say } from '../output.js';
import { withGraph } from '../with-store.js';

export const pruneCommand = new Command('prune')
  .description('drop the history before a time or a commit, for good')
  .addOption(storeOption().makeOptionMandatory())
  .requiredOption('--before <time|commit>', 'the oldest moment to keep: 2025-01-31, now-90d, or a commit')
  .action(async ({ store: location, before }: { store: string; before: string }) => {
    if (before.trim() === '') throw badInput('--before is empty. Give a time or a commit.');
    const { versions, oldest } = await withGraph(location, (graph) =>
      pruneBefore(graph, parseAsOf(before)),
    ).catch((error: unknown) => {
      if (!(error instanceof MeanwhileError) || error.code !== 'STORE_LOCKED') throw error;
      throw new MeanwhileError(error.code, `${error.message} A server prunes with --keep-history.`);
    });
    const dropped = `${versions.toLocaleString('en')} version${versions === 1 ? '' : 's'}`;
    say(`Dropped ${dropped}. The oldest commit that can be read is ${oldest}.`);
  });
