import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { Command } from 'commander';
import { loadExample } from '../../example/load.js';
import { SAMPLE_QUERY } from '../../example/questions.js';
import { say, withStore } from '../options.js';
import { portOption, serveUntilStopped } from './serve.js';

export const demoCommand = new Command('demo')
  .description('serve the bundled example, from a store that is removed afterwards')
  .addOption(portOption())
  .action(async ({ port }: { port: number }) => {
    const folder = mkdtempSync(join(tmpdir(), 'meanwhile-demo-'));
    try {
      await withStore(
        folder,
        async (store) => {
          say(
            `Generated ${await loadExample(store.graph)} synthetic documents: services, deployments, incidents, shifts and readings.`,
          );
          await serveUntilStopped(store, { port, sampleQuery: SAMPLE_QUERY });
        },
        { create: true },
      );
    } finally {
      rmSync(folder, { recursive: true, force: true });
    }
  });
