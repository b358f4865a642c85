import { PROBLEMS_SHOWN, refusal } from '../../errors.js';
import type { Meter } from '../../graph/read/meter.js';
import type { Snapshot } from '../../graph/read/snapshot.js';
import type { Transaction } from '../../graph/write/transaction.js';
import { DocumentLinker } from '../../model/document-linker.js';
import type { ClassType } from '../../model/types.js';
import { documentClasses } from '../find-class.js';
import type { Files } from '../open-files.js';
import { type Findings, type ImportPlan, updatePlan } from '../plan/plan.js';
import { savePlan } from '../plan/stored-plan.js';
import { Table } from '../table/table.js';
import type { ImportOptions, ImportReport } from '../types.js';
import { ClassLoad, Retry } from './class-load.js';
import type { Entry, EntrySource, Target } from './entry.js';
import type { LateFaults } from './late-faults.js';
import { Loader } from './loader.js';
import { ObjectEntries } from './object-entries.js';
import { explainOverlaps } from './overlapping-periods.js';
import type { Rejections } from './rejections.js';
import { RowEntries } from './row-entries.js';
import { StoredClass } from './stored-class.js';

export interface Job {
  readonly files: Files;
  readonly options: ImportOptions;
  readonly meter: Meter;
  readonly findings: Findings;
  readonly faults: LateFaults;
}

export type ImportCounts = Omit<ImportReport, 'commit' | 'notes'>;

/**
 * Writes the files into a transaction as the plan says, and stores the plan. `before` is the store without the
 * transaction. It throws `Retry` if it finds something that another attempt could allow for.
 */
export async function load(
  transaction: Transaction,
  before: Snapshot,
  plan: ImportPlan,
  job: Job,
  rejections: Rejections | undefined,
): Promise<ImportCounts> {
  const { files, options, meter, findings, faults } = job;
  transaction.setSchema(plan.schema, plan.renames);
  const { schema } = transaction;
  const stored = await storedClasses(before, { ...plan, schema }, files);
  const isMissing = (id: string): boolean => faults.isMissing(id);
  const target: Target = {
    ...plan,
    schema,
    options,
    findings,
    read,
    isMissing,
    hasDocuments: (type) => stored.has(type),
  };
  const sources: EntrySource[] = files.records.map((file) =>
    file instanceof Table ? new RowEntries(file, target) : new ObjectEntries(file, target),
  );
  if (files.rdf) sources.unshift(files.rdf);

  async function* read(some: readonly EntrySource[] = sources): AsyncGenerator<Entry[]> {
    const linker = new DocumentLinker<Entry>(schema);
    for (const source of some) {
      for await (const entries of source.entries(schema)) {
        await meter.tick();
        yield linker.link(entries);
      }
    }
    yield linker.finish();
  }
  const loads = new Map<ClassType, ClassLoad>();
  const loadOf = (type: ClassType): ClassLoad =>
    loads.get(type) ?? loads.set(type, new ClassLoad(target, type, stored.get(type))).get(type)!;

  const loader = new Loader(transaction, loadOf, faults, rejections, plan.isSampled ? 0 : PROBLEMS_SHOWN);
  let records = 0;
  for await (const entries of read()) {
    await loader.add(entries);
    records += entries.length;
    if (entries.length > 0) options.onProgress?.({ phase: 'loading', file: entries[0].file, records });
  }
  await loader.finish();
  if (faults.takeRefusals()) throw new Retry();

  // A file with no records still has a class, which --sync empties.
  for (const { columns } of sources)
    for (const type of columns?.keys() ?? []) if (options.sync && !type.abstract) loadOf(type);
  const inFiles = new Map(loads);
  for (const [type, { needsConverting }] of stored) if (needsConverting) loadOf(type);
  const classes = new Map(plan.classes);
  for (const [type, each] of loads)
    updatePlan(classes, type.name, await each.finish(transaction, inFiles.has(type), rejections?.count ?? 0));

  const problems = await transaction.problems(options.skipInvalid ? Infinity : 5 * PROBLEMS_SHOWN);
  if (problems.length > 0) {
    const explained = explainOverlaps(problems, target, before.schema, [...inFiles.keys()]);
    throw (await faults.learn(explained, transaction)) ? new Retry() : refusal(explained);
  }
  // This comes last, since a row whose link says `NA` equals its stored document only once that is known to be no link.
  for (const each of loads.values()) each.checkIsUnambiguous();
  await savePlan(transaction, before, { ...plan, classes }, files.records);
  return countsOf(inFiles, rejections?.count ?? 0);
}

/** The classes that have documents already. An import of a schema alone has no need to know them. */
async function storedClasses(
  before: Snapshot,
  { schema, renames, classes }: ImportPlan,
  { records, rdf }: Files,
): Promise<Map<ClassType, StoredClass>> {
  const store = before.renamed(renames);
  const stored = new Map<ClassType, StoredClass>();
  for (const type of records.length > 0 || rdf ? documentClasses(schema) : []) {
    const was = before.schema.classes.get(type.name);
    if (!was || was.subdocument) continue;
    if (before.catalog.layoutsOf(was).every((layout) => before.statistics(layout).count === 0)) continue;
    stored.set(
      type,
      new StoredClass(store, schema, type, classes.get(type.name)?.inferred === true, renames.length > 0),
    );
  }
  return stored;
}

function countsOf(loads: ReadonlyMap<ClassType, ClassLoad>, rejected: number): ImportCounts {
  const counted = [...loads].filter(([, { counts }]) => Object.values(counts).some((count) => count > 0));
  const byClass = (...outcomes: (keyof ClassLoad['counts'])[]): Record<string, number> =>
    Object.fromEntries(
      counted.map(([{ name }, { counts }]) => [name, outcomes.reduce((sum, each) => sum + counts[each], 0)]),
    );
  const classes = byClass('added', 'changed', 'unchanged');
  return {
    documents: Object.values(classes).reduce((sum, count) => sum + count, 0),
    classes,
    added: byClass('added'),
    changed: byClass('changed'),
    unchanged: byClass('unchanged'),
    removed: byClass('removed'),
    rejected,
  };
}
