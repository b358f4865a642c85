import { badInput, quote } from '../../errors.js';
import type { Snapshot } from '../../graph/read/snapshot.js';
import { checkOrdered } from '../../model/metadata-keys.js';
import { parseSchema } from '../../model/parse-schema.js';
import { checkRecipeSources, recipesOf, zonesOf } from '../../model/recipes.js';
import { parseRenames } from '../../model/renames.js';
import type { Schema } from '../../model/schema.js';
import { checkAgainstWritten } from '../check-options.js';
import { assumedClass, documentClasses, propertyFinder } from '../find-class.js';
import type { Files } from '../open-files.js';
import { Profiler } from '../profile/profiler.js';
import type { Reading } from '../reading.js';
import { changesIn, describeClasses } from './describe-class.js';
import { givenKey } from './key-fields.js';
import { planClasses } from './plan-classes.js';
import { type ClassPlans, type Findings, type ImportPlan, type StoredPlan, updatePlan } from './plan.js';
import { readPlan } from './stored-plan.js';
import { checkLastDays } from './time/last-day.js';

export interface Planned {
  readonly plan: ImportPlan;
  /** The plan as it is printed. */
  readonly notes: readonly string[];
  /** The classes in the files that have written definitions, and so did not widen. */
  readonly written: readonly string[];
}

/** Plans an import into a store, or into an empty one. With a `given` schema nothing is inferred. */
export async function makePlan(
  files: Files,
  store: Snapshot | undefined,
  given: Schema | undefined,
  findings: Findings,
  reading: Reading,
): Promise<Planned> {
  const { options } = reading;
  const stored = await readPlan(store);
  const before = store?.schema ?? parseSchema([]);
  const remarks: string[] = [];
  const remarking = { ...reading, note: (message: string) => void remarks.push(message) };

  const profiler = given ? undefined : await profile(files, store, stored.classes, findings, remarking);
  const inferred = profiler && (await planClasses(profiler, store, stored.classes, findings, remarking));
  const plan = inferred
    ? { ...stored, renames: [], schema: inferred }
    : adopt(given!, before, stored, remarking);
  const { schema, classes } = plan;
  const isSampled = [...(profiler?.classes.values() ?? [])].some((each) => each.isSampled);
  if (isSampled && findings.needsAllRecords) return makePlan(files, store, given, findings, reading);
  checkZone(schema, options.timeZone);
  if (given) checkLastDays(given);
  // Both throw if what a written schema says of times is malformed.
  for (const type of schema.classes.values()) void [recipesOf(type), zonesOf(type)];
  given?.classes.forEach(checkRecipeSources);
  given?.json.forEach(checkOrdered);
  if (store) noteNewProperties(store, plan);
  if (!profiler?.classes.size) planWrittenKeys(files, schema, classes, remarking);

  const described = profiler || options.dryRun ? describeClasses(before, plan, profiler) : [];
  const written = [...(profiler?.written ?? [])];
  return { plan: { ...plan, isSampled }, notes: [...described, ...remarks], written };
}

/** Stored documents lack each new property. A change to their class may write them again, which dates them anew. */
function noteNewProperties(store: Snapshot, { schema, classes, renames }: ImportPlan): void {
  const before = store.renamed(renames).schema;
  for (const type of documentClasses(schema)) {
    const was = before.classes.get(type.name);
    if (!was || type.key.kind !== 'Random') continue;
    const added = [...type.properties.keys()].filter((name) => !was.properties.has(name));
    const names = [...Object.keys(classes.get(type.name)?.lacked ?? {}), ...added];
    const lacked = Object.fromEntries(names.map((name) => [name, store.commit + 1]));
    if (names.length > 0 && changesIn(was, type).length > 0) updatePlan(classes, type.name, { lacked });
  }
}

async function profile(
  { rdf, records }: Files,
  store: Snapshot | undefined,
  plans: ClassPlans,
  findings: Findings,
  reading: Reading,
): Promise<Profiler> {
  const { timeZone } = reading.options;
  const rdfInference = rdf && (await import('../rdf/infer-rdf.js'));
  let schema = store?.schema;
  if (!schema?.json.length) {
    const context = { ...rdfInference?.namespacesOf(rdf!), ...(timeZone && { '@metadata': { timeZone } }) };
    schema = parseSchema(Object.keys(context).length > 0 ? [{ '@type': '@context', ...context }] : []);
  }
  // RDF carries its own types, so its classes are defined first, and the profiler takes them as written.
  if (rdfInference)
    schema = parseSchema([...schema.json, ...(await rdfInference.inferRdf(rdf, schema, store, reading))]);
  const profiler = new Profiler(schema, plans, reading, findings);
  for (const file of records) await profiler.read(file);
  return profiler;
}

/** A written schema ends all inference. A class that still has no key keeps what is known of its stored rows. */
function adopt(schema: Schema, before: Schema, stored: StoredPlan, { options, note }: Reading): ImportPlan {
  const { rename = [], drop = [] } = options;
  // After a swap of two names, or a drop of a property that the schema keeps, only the plan can tell that it is done.
  const renames = parseRenames(before, schema, options, stored.edits, note);
  const classes: ClassPlans = new Map();
  for (const [className, { matchBy, appends, lacked }] of stored.classes) {
    const type = schema.classes.get(className);
    if (type?.key.kind !== 'Random') continue;
    const moves = new Map(renames.filter(([each]) => each === className).map(([, from, to]) => [from, to]));
    const namesNow = (names: readonly string[]): string[] =>
      names
        .flatMap((name) => (moves.has(name) ? (moves.get(name) ?? []) : name))
        .filter((name) => type.properties.has(name));
    const entries = Object.entries(lacked ?? {}).flatMap(([old, commit]) =>
      namesNow([old]).map((name) => [name, commit]),
    );
    const key = matchBy && namesNow(matchBy).length === matchBy.length ? namesNow(matchBy) : undefined;
    classes.set(className, { matchBy: key, appends, lacked: lacked && Object.fromEntries(entries) });
  }
  return { ...stored, schema, renames, classes, edits: [...rename, ...drop] };
}

/** `--key` may give a key to written classes that have none. Otherwise options may only repeat what the schema says. */
function planWrittenKeys(
  { records }: Files,
  schema: Schema,
  plans: ClassPlans,
  { options, note }: Reading,
): void {
  let isUsed = false;
  for (const file of options.key ? records : []) {
    const type = assumedClass(schema, file.name, options.className);
    if (type?.key.kind !== 'Random') continue;
    const matchBy = givenKey(options.key, (name) => propertyFinder(type)(name)?.name);
    if (!matchBy) continue;
    if (!plans.get(type.name)?.matchBy)
      note(
        `Imports now match ${type.name} by ${matchBy.join(', ')}. To keep other writes from repeating that, add @unique to the schema.`,
      );
    updatePlan(plans, type.name, { matchBy });
    isUsed = true;
  }
  checkAgainstWritten(isUsed ? { ...options, key: undefined } : options, schema);
}

function checkZone({ zone }: Schema, wanted: string | undefined): void {
  if (wanted === undefined || wanted === zone.name) return;
  throw badInput(
    `The schema's time zone is ${quote(zone.name)}, not ${quote(wanted)}. ` +
      '--time-zone is for a new store with no schema. Otherwise, import a schema that has @timeZone (in JSON, @metadata.timeZone in the @context).',
  );
}
