import { resolve } from 'node:path';
import { Command } from 'commander';
import pluralize from 'pluralize';
import { badInput, MeanwhileError } from '../../errors.js';
import { importSources } from '../../formats/import.js';
import { listSources, type Sources } from '../../formats/input/sources.js';
import type { ImportReport } from '../../formats/types.js';
import type { Graph } from '../../graph/graph.js';
import { setBudget } from '../../memory.js';
import { hasRules } from '../../model/access/rules.js';
import type { Schema } from '../../model/schema.js';
import { type FileFlags, fileOptionsOf, withFileOptions } from '../import/file-options.js';
import { withProgress } from '../import/progress.js';
import { RejectsFile } from '../import/rejects-file.js';
import { sendImport } from '../import/send-import.js';
import { memoryOption, restrainHeap } from '../memory.js';
import { repeated, storeOption } from '../options.js';
import { say } from '../output.js';
import { withGraph } from '../with-store.js';
import { checkStoreOrUrl, urlOption } from '../remote.js';
import { filesOrPipe, sourceNamed } from '../sources.js';
import { withTemporaryFolder } from '../temporary-folder.js';

/** An import keeps its rows in flat arrays, so V8 can collect garbage frequently and add little time. */
const HEAP_GROWTH_PERCENT = 25;

interface Options extends FileFlags {
  readonly store?: string;
  readonly url?: string;
  readonly memory?: number;
  readonly schema?: string;
  readonly rename?: readonly string[];
  readonly drop?: readonly string[];
  readonly append?: boolean;
  readonly sync?: boolean;
  readonly dryRun?: boolean;
  readonly skipInvalid?: boolean;
  readonly rejects?: string;
  readonly author?: string;
  readonly message?: string;
}

export const importCommand = withFileOptions(
  new Command('import')
    .description('load files as one commit, inferring classes unless there is a schema')
    .addOption(storeOption())
    .addOption(urlOption())
    .option('--schema <file>', "a document schema in SDL or JSON, which replaces the store's")
    .option(
      '--rename <Class.old=new>',
      "with --schema, move a property's values to a new name; may be repeated",
      repeated,
    )
    .option(
      '--drop <Class.property>',
      "with --schema, remove a property's values; may be repeated",
      repeated,
    ),
)
  .option('--append', 'add rows that have no key even if equal ones are stored already')
  .option('--sync', "delete the documents of the files' classes that the files lack")
  .option('--dry-run', 'check everything, and write nothing')
  .option('--skip-invalid', 'load the valid records, and write the others to a file')
  .option('--rejects <file>', 'that file (default: rejected.jsonl)')
  .option('--author <name>', "the commit's author")
  .option('--message <text>', "the commit's message")
  .addOption(memoryOption())
  .action(
    async (named: string[], { store, url, memory, schema, rejects, ...flags }: Options, command: Command) => {
      if (memory !== undefined) setBudget(memory);
      const { files, options } = fileOptionsOf(named, flags);
      if (!options.dryRun || url) checkStoreOrUrl(command);
      if (url && options.author)
        throw badInput("A server takes the commit's author from the token. Leave out --author.");
      const sources = await findSources(files, { ...flags, schema, rejects });

      const rejected = new RejectsFile(rejects);
      const remotely = async (server: string): Promise<ImportReport> => {
        const { className, ...others } = options;
        const report = await sendImport(server, sources, { ...others, class: className });
        try {
          report.rejections?.forEach(rejected.write);
        } catch (error) {
          // The rejects could not be saved, but the server has committed the import, so still report it.
          say(summary(report, options));
          throw error;
        }
        return report;
      };
      const locally = (graph: Graph): Promise<ImportReport> => {
        restrainHeap(HEAP_GROWTH_PERCENT);
        return withProgress((onProgress) =>
          importSources(graph, sources.data, {
            ...options,
            schema: sources.schema,
            onProgress,
            onReject: rejected.write,
            checkRules,
          }),
        );
      };
      try {
        const report = await (url
          ? remotely(url)
          : options.dryRun
            ? withoutCreating(store, locally)
            : withGraph(store!, locally, { create: true }));
        report.notes.forEach((note) => say(note));
        if (sources.data.length === 0)
          say('No data files were named, so only the schema was read. Standard input is -.');
        if (report.rejected > 0)
          say(`Rejected ${counted(report.rejected, 'record')}. See ${rejected.path} for each, and why.`);
        say(summary(report, options));
      } finally {
        rejected.close();
      }
    },
  );

/** Checking access rules needs the whole GraphQL layer, so that is loaded only for a schema that has some. */
async function checkRules(schema: Schema, previous: Schema): Promise<void> {
  if (hasRules(schema)) (await import('../../graphql/access/check-rules.js')).checkRules(schema, previous);
}

async function findSources(files: readonly string[], options: Options): Promise<Sources> {
  const { rejects } = options;
  // A schema may be imported on its own, so wait for standard input only if `--class` or `--format` implies data.
  const expectsData =
    options.schema === undefined || options.class !== undefined || options.format !== undefined;
  const {
    data,
    schema: found,
    notes,
  } = await listSources(expectsData ? filesOrPipe(files) : files.map(sourceNamed));
  notes?.forEach((note) => say(note));
  const schema = options.schema ?? found;
  const paths = [...data, schema].filter((source) => typeof source === 'string');
  if (rejects && paths.some((path) => resolve(path) === resolve(rejects)))
    throw badInput('--rejects names a file that is being imported. Choose another.');
  return { data, schema };
}

/** Where there is no store yet, a dry run uses an empty one that it then removes. */
async function withoutCreating<T>(
  location: string | undefined,
  work: (graph: Graph) => Promise<T>,
): Promise<T> {
  try {
    if (location) return await withGraph(location, work);
  } catch (error) {
    if (!(error instanceof MeanwhileError && error.code === 'STORE_NOT_FOUND')) throw error;
  }
  return withTemporaryFolder((folder) => withGraph(folder, work, { create: true }));
}

const counted = (count: number, noun: string): string =>
  `${count.toLocaleString('en')} ${pluralize(noun, count)}`;

const OUTCOMES = ['added', 'changed', 'unchanged', 'removed'] as const;

function summary(report: ImportReport, { dryRun }: Pick<Options, 'dryRun'>): string {
  const { commit, documents, classes } = report;
  const names = Object.keys(classes);
  const each = names.map((name) => `${name} ${classes[name].toLocaleString('en')}`);
  const what = counted(documents, 'document') + (each.length > 0 ? ` (${each.join(', ')})` : '');
  const counts = (name: string): string[] =>
    OUTCOMES.map((outcome) => `${report[outcome][name].toLocaleString('en')} ${outcome}`);
  return [
    ...names.map((name) => `${name}: ${counts(name).join(', ')}.`),
    dryRun ? `Checked ${what}. Nothing was written.` : `Imported ${what}. The store is at commit ${commit}.`,
  ].join('\n');
}
