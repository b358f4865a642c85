import { badInput, MeanwhileError, type Problem } from '../errors.js';
import type { Graph } from '../graph/graph.js';
import { Meter } from '../graph/read/meter.js';
import type { Transaction } from '../graph/write/transaction.js';
import { hasRules } from '../model/access/rules.js';
import { parseSchema } from '../model/parse-schema.js';
import type { Schema } from '../model/schema.js';
import { checkOptions } from '../options.js';
import { checkFileOptions, checkImportOptions, HOW_TO_CHANGE, IMPORT_OPTIONS } from './check-options.js';
import { Scratch } from './input/scratch.js';
import { listSources } from './input/sources.js';
import { readSchemaFile } from './json/schema-file.js';
import { Retry } from './load/class-load.js';
import { LateFaults } from './load/late-faults.js';
import { type ImportCounts, type Job, load } from './load/load.js';
import { Rejections } from './load/rejections.js';
import { openFiles } from './open-files.js';
import { makePlan, type Planned } from './plan/make-plan.js';
import { Findings } from './plan/plan.js';
import { readingOf, readPlan } from './plan/stored-plan.js';
import { startReading } from './reading.js';
import { Table } from './table/table.js';
import type { ImportOptions, ImportReport, ImportSource } from './types.js';

export type { ImportOptions, ImportProgress, ImportReport, ImportSource, Rejection } from './types.js';

interface ImportSettings extends ImportOptions {
  readonly meter?: Meter;
  /**
   * Throws if the access rules of the schema to be committed are wrong. They use GraphQL's names, which are not known
   * here.
   */
  readonly checkRules?: (schema: Schema, previous: Schema) => void | Promise<void>;
}

function refuseRules(schema: Schema): void {
  if (hasRules(schema)) throw new Error('A schema with access rules cannot be imported unchecked.');
}

/** Thrown to roll back a dry run that has succeeded. */
class DryRun extends Error {
  constructor(readonly counts: ImportCounts) {
    super();
  }
}

/** Opens the sources, plans their import, and loads them as one commit. If it throws, nothing is written. */
export async function importSources(
  graph: Graph,
  sources: readonly ImportSource[],
  { meter: givenMeter, checkRules = refuseRules, ...options }: ImportSettings = {},
): Promise<ImportReport> {
  checkOptions('import()', options, IMPORT_OPTIONS);
  checkFileOptions(options);
  const { author, message, dryRun, skipInvalid = false, onReject } = options;
  const meter = givenMeter ?? new Meter({ signal: options.signal });
  const reading = startReading(options, meter);
  return Scratch.use(async (scratch) => {
    const listed = await listSources(sources);
    listed.notes?.forEach(reading.note);
    const written = await readSchema(options.schema ?? listed.schema);
    const head = await graph.read();
    // Stored schemas are compared as text, so the same schema in another order must not count as a change.
    const given = written?.isSameAs(head.schema) ? parseSchema(head.schema.json) : written;
    checkImportOptions(options, given !== undefined);
    if (!given && listed.data.length === 0)
      throw badInput('There is nothing to import. Give files, or a schema.');
    const schema = given ?? head.schema;
    const stored = await readPlan(listed.data.length > 0 ? head : undefined);
    const files = await openFiles(listed.data, scratch, reading, schema, (file) =>
      readingOf(file, reading, head, stored, schema),
    );
    const findings = new Findings(skipInvalid);
    const job: Job = { files, options, meter, findings, faults: new LateFaults(skipInvalid) };
    const tables = new Set(files.records.filter((file) => file instanceof Table).map(({ name }) => name));

    let planned: (Planned & { readonly basis: string }) | undefined;
    const attempt = async (transaction: Transaction): Promise<ImportCounts> => {
      // Until the transaction commits, the head is the commit before it.
      const store = await graph.read();
      const plan = async (): Promise<Planned> => {
        const { failedKeys, overlaps, setAside } = findings;
        const basis = [store.commit, failedKeys.size, overlaps.size, setAside.size].join();
        if (planned?.basis !== basis)
          planned = { basis, ...(await makePlan(files, store, given, findings, reading)) };
        return planned;
      };
      const { plan: first } = await plan();
      await checkRules(first.schema, store.schema);
      const rejections = skipInvalid ? new Rejections(await scratch.file()) : undefined;
      const counts = await load(transaction, store, first, job, rejections);
      // A row that is set aside must not shape any type, so the tables are profiled once more without such rows.
      if (rejections?.count && !given && counts.documents > 0 && findings.setAside.size === 0) {
        for await (const { file, line } of rejections) if (tables.has(file)) findings.putAside(file, line);
        const again = await plan().catch(() => undefined);
        if (again && JSON.stringify(again.plan.schema.json) !== JSON.stringify(first.schema.json))
          throw new Retry();
      }
      if (rejections && onReject) for await (const rejection of rejections) await onReject(rejection);
      if (dryRun) throw new DryRun(counts);
      return counts;
    };

    const report = (commit: number, counts: ImportCounts): ImportReport => ({
      commit,
      ...counts,
      notes: [...new Set([...reading.notes(), ...planned!.notes])],
    });
    for (;;) {
      try {
        const { commit, result } = await graph.write({ bulk: true, author, message, meter }, attempt);
        return report(commit, result);
      } catch (error) {
        if (error instanceof DryRun) return report(graph.head, error.counts);
        if (error instanceof Retry) continue;
        const isSampleWrong =
          planned?.plan.isSampled && error instanceof MeanwhileError && error.problems.length > 0;
        if (!isSampleWrong)
          throw withAdvice(written?.located(error) ?? error, planned?.written ?? [], !given);
        [planned, findings.needsAllRecords] = [undefined, true];
      }
    }
  });
}

const BACKWARDS =
  'To load the other records, pass --skip-invalid. In a table or JSON, --at keeps these too, as points.';

/**
 * Adds advice to two common errors: a value that does not fit a written class, which does not widen as an inferred one
 * does, and a few intervals that end before they start, which most published logs of trips have.
 */
function withAdvice(error: unknown, written: readonly string[], mayInfer: boolean): unknown {
  if (!(error instanceof MeanwhileError)) return error;
  const { code, message, problems } = error;
  const runsBackwards = (problem: Problem): boolean => problem.message.startsWith('It starts after it ends');
  // No change to a schema's types would make an interval run forwards.
  const isMisfit = problems.some(
    (each) =>
      each.field &&
      (each.code === 'INVALID_DOCUMENT' || each.code === 'INVALID_FILE') &&
      !runsBackwards(each),
  );
  const isBackwards = problems.some((each) => each.file && runsBackwards(each));
  const advice =
    written.length > 0
      ? isMisfit &&
        `The schema of ${written.join(', ')} is a written one, so it does not widen by itself. If the file is right, ${HOW_TO_CHANGE}.`
      : mayInfer && isBackwards && BACKWARDS;
  return advice ? new MeanwhileError(code, `${message}\n${advice}`, problems) : error;
}

async function readSchema(schema: ImportOptions['schema']): Promise<Schema | undefined> {
  if (schema === undefined) return undefined;
  const isSource =
    typeof schema === 'string' || (schema !== null && typeof schema === 'object' && 'open' in schema);
  return isSource ? readSchemaFile(schema) : parseSchema(schema);
}
