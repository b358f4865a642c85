import { Command } from 'commander';
import { MeanwhileError } from '../../errors.js';
import { verify } from '../../graph/maintenance/verify.js';
import { storeOption, wholeNumber } from '../options.js';
import { print } from '../output.js';
import { withGraph } from '../with-store.js';

interface Options {
  readonly store: string;
  readonly commit?: number;
}

export const verifyCommand = new Command('verify')
  .description('check every index, count, link and span against the documents')
  .addOption(storeOption().makeOptionMandatory())
  .option('--commit <number>', 'the commit whose documents are counted', wholeNumber)
  .action(async (options: Options) => {
    const { commit, documents, indexEntries, problems, problemCount } = await withGraph(
      options.store,
      async (graph) => {
        const head = await graph.read();
        return verify(await head.at(options.commit ?? head.commit));
      },
    );
    if (problemCount === 0) {
      return print([`Commit ${commit} is sound: ${documents} documents, ${indexEntries} index entries.\n`]);
    }
    await print(problems.map((problem) => `${problem}\n`));
    const found = problemCount === 1 ? 'a problem' : `${problemCount} problems`;
    throw new MeanwhileError(
      'STORE_CORRUPT',
      `The store is damaged: commit ${commit} has ${found}. Restore a backup.`,
    );
  });
