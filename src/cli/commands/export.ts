import { Command, Option } from 'commander';
import { EXPORT_FORMATS, type ExportFormat, exportGraph } from '../../formats/export.js';
import { parseAsOf, snapshotAsOf } from '../../graph/history/as-of.js';
import { storeOption } from '../options.js';
import { print } from '../output.js';
import { withGraph } from '../with-store.js';
import { callServer, checkStoreOrUrl, urlOption } from '../remote.js';

interface Options {
  readonly store?: string;
  readonly url?: string;
  readonly format: ExportFormat;
  readonly class?: string;
  readonly asOf?: string;
}

export const exportCommand = new Command('export')
  .description('write the documents, or the document schema, to standard output')
  .addOption(storeOption())
  .addOption(urlOption())
  .addOption(new Option('--format <format>', 'what to write').choices(EXPORT_FORMATS).default('jsonl'))
  .option('--class <name>', 'only this class and its subclasses')
  .option('--as-of <commit>', 'the store at a commit number, or at a time')
  .action(async ({ store, url, ...parameters }: Options, command: Command) => {
    checkStoreOrUrl(command);
    if (url) return print(callServer(url, '/export', { parameters }));
    const { format, class: className, asOf } = parameters;
    await withGraph(store!, async (graph) =>
      print(exportGraph(await snapshotAsOf(await graph.read(), parseAsOf(asOf)), { format, className })),
    );
  });
