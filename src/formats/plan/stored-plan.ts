import type { Snapshot } from '../../graph/read/snapshot.js';
import type { Transaction } from '../../graph/write/transaction.js';
import type { Schema } from '../../model/schema.js';
import type { FileReading } from '../conventions.js';
import { namedClass, propertyFinder } from '../find-class.js';
import { isNameless } from '../input/sources.js';
import { classNameFor, familyOf, stemsOf } from '../names.js';
import type { RecordFile } from '../open-files.js';
import type { Reading } from '../reading.js';
import { earlierClassPlans, earlierFilePlan } from './earlier-notes.js';
import { type FilePlan, LASTING_OPTIONS, type StoredPlan } from './plan.js';

const NOTE = 'import:plan';
const LASTING = Object.keys(LASTING_OPTIONS) as (keyof FilePlan['options'])[];

export async function readPlan(store: Snapshot | undefined): Promise<StoredPlan> {
  const text = await store?.note(NOTE);
  const { classes, files, edits = [] } = JSON.parse(text ?? '{}');
  const earlier = store && text === undefined ? await earlierClassPlans(store) : undefined;
  const plan: StoredPlan = { classes: earlier ?? new Map(classes), files: new Map(files), edits };
  return { ...plan, previous: textOf(plan) };
}

const textOf = ({ classes, files, edits }: StoredPlan): string =>
  JSON.stringify({
    classes: [...classes].filter(([, plan]) => JSON.stringify(plan) !== '{}'),
    files: [...files],
    edits,
  });

/** Stores a plan, with what its files showed, unless the store has the same one. */
export async function savePlan(
  transaction: Transaction,
  store: Snapshot,
  plan: StoredPlan,
  files: readonly RecordFile[],
): Promise<void> {
  const stored = { ...plan, files: new Map(plan.files) };
  for (const file of files) {
    const { name, options, conventions } = file;
    const family = fileFamily(name, options.className);
    if (!family || ('isExport' in file && file.isExport && stored.files.has(family))) continue;
    const old = await filePlan(store, stored, family);
    const own = {
      options: Object.fromEntries(
        LASTING.filter((each) => isSet(options[each])).map((each) => [each, options[each]]),
      ),
      answers: { ...old.answers, ...conventions.learnt },
    };
    if (JSON.stringify(own) !== JSON.stringify(old)) stored.files.set(family, own);
  }
  if (textOf(stored) !== plan.previous) await transaction.setNote(NOTE, textOf(stored));
}

/** How to read a file: with the options that are given, over those that were given for earlier files of its name. */
export async function readingOf(
  file: string,
  reading: Reading,
  store: Snapshot,
  stored: StoredPlan,
  schema: Schema,
): Promise<FileReading> {
  const { options: given, note } = reading;
  const family = fileFamily(file, given.className);
  if (!family) return reading;
  const { options, answers } = await filePlan(store, stored, family);
  const type = namedClass(schema, file, given.className);
  // A column that has since become a property is no longer ignored.
  const before = {
    ...options,
    ignore: options.ignore?.filter((name) => !type || !propertyFinder(type)(name)),
  };
  const kept = LASTING.filter((name) => !isSet(given[name]) && isSet(before[name]));
  for (const name of kept) {
    for (const value of [before[name] || []].flat()) {
      const option = LASTING_OPTIONS[name] + (value === true ? '' : ` ${JSON.stringify(value)}`);
      note(`${file} was read with ${option}, as earlier files were.`);
    }
  }
  const lasting = Object.fromEntries(kept.map((name) => [name, before[name]]));
  return { ...reading, options: { ...given, ...lasting }, remembered: answers };
}

const isSet = (value: unknown): boolean => [value ?? []].flat().length > 0;

/** Undefined for a file that has nothing to be known by. */
function fileFamily(file: string, className: string | undefined): string | undefined {
  const name = className ?? (isNameless(file) ? undefined : classNameFor(stemsOf(file)[1]));
  return name && familyOf(name);
}

async function filePlan(store: Snapshot, { files }: StoredPlan, family: string): Promise<FilePlan> {
  return files.get(family) ?? (await earlierFilePlan(store, family));
}
