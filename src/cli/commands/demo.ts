import { Command } from 'commander';
import { loadExample } from '../../example/load.js';
import { SAMPLE_QUERY } from '../../example/questions.js';
import type { ServeOptions } from '../../server/options.js';
import { say } from '../output.js';
import { withTemporaryFolder } from '../temporary-folder.js';
import { withStore } from '../with-store.js';
import { portOption, serveUntilStopped } from './serve.js';

export const demoCommand = new Command('demo')
  .description('serve the bundled example, from a store that is removed afterwards')
  .addOption(portOption())
  .action(({ port }: ServeOptions) =>
    withTemporaryFolder((folder) =>
      withStore(
        folder,
        async (store) => {
          const count = await loadExample(store.graph);
          say(
            `Generated ${count} synthetic documents: services, deployments, incidents, shifts and readings.`,
          );
          await serveUntilStopped(store, { port, sampleQuery: SAMPLE_QUERY });
        },
        { create: true },
      ),
    ),
  );
