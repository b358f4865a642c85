import { MeanwhileError, type Problem, PROBLEMS_SHOWN } from '../../errors.js';
import { lossFinder } from '../../model/lost-values.js';
import { type Draft, parseStored } from '../../model/parse-document.js';
import type { ClassType, Property } from '../../model/types.js';
import type { Catalog } from '../format/catalog.js';
import type { Snapshot } from '../read/snapshot.js';
import { scanSlice } from '../slices/slice.js';

/** Whether every stored document of a class is sure to be valid, as it is stored, under another catalog. */
function staysValid(old: Snapshot, to: Catalog, was: ClassType, within: readonly ClassType[] = []): boolean {
  const layout = old.catalog.layoutOf(was);
  if (within.includes(was) || old.statistics(layout).count === 0) return true;
  const is = to.withCode(layout.code)?.type;
  if (!is || identityOf(was) !== identityOf(is)) return false;
  const keepsChoice = (group: readonly string[]): boolean => {
    const known = group.filter((name) => was.properties.has(name));
    return was.oneOf.some(
      (each) => each.length === known.length && each.every((name) => known.includes(name)),
    );
  };
  return (
    is.oneOf.every(keepsChoice) &&
    [...was.properties.values()].every(
      (property) =>
        allowsAllOf(is.properties.get(property.name), property) &&
        (!property.target?.subdocument ||
          property.target.concrete.every((each) => staysValid(old, to, each, [...within, was]))),
    )
  );
}

/** Whether a class had a property in an earlier catalog that it no longer has. */
export function losesProperty(before: Catalog, { name, properties }: ClassType): boolean {
  const was = before.schema.classes.get(name);
  return was !== undefined && [...was.properties.keys()].some((each) => !properties.has(each));
}

function identityOf({ subdocument, base, key }: ClassType): string {
  return JSON.stringify([subdocument, base, key.kind, 'fields' in key && key.fields.map(({ name }) => name)]);
}

/** The two have one attribute, so the datatypes are known to agree. */
function allowsAllOf(is: Property | undefined, was: Property): boolean {
  if (!is) return false;
  const [choices, targets] = [new Set(is.enum?.values), new Set(is.target?.concrete.map(({ name }) => name))];
  return (
    is.min <= was.min &&
    is.max >= was.max &&
    (is.dimensions === was.dimensions || !was.many) &&
    (!is.enum || was.enum?.values.every((value) => choices.has(value)) === true) &&
    (!is.foreign || is.foreign === was.foreign) &&
    (was.target?.concrete.every(({ name }) => targets.has(name)) ?? true)
  );
}

/**
 * Reads each document that a change of schema may affect, as if it were written again under the new one.
 * `old` reads the transaction's own entries with the old layouts, under the new names. `corrected` has the ids of
 * documents that the commit has already given under the new schema. Returns what does not fit.
 */
export async function migrate(
  old: Snapshot,
  to: Catalog,
  corrected: ReadonlySet<string>,
  rewrite: (drafts: Draft[]) => Promise<void>,
): Promise<Problem[]> {
  const problems: Problem[] = [];
  const refuse = (id: string, { field, value, message }: Partial<Problem>): void =>
    void problems.push({
      code: 'SCHEMA_MISMATCH',
      id,
      field,
      value,
      message: `It does not fit the new schema. ${message}`,
    });

  const lossesIn = lossFinder(old.schema, to.schema);
  for (const layout of old.catalog.layouts.filter(({ type }) => !type.subdocument)) {
    if (staysValid(old, to, layout.type)) continue;
    for await (const stored of old.loadAll(scanSlice(old, { layouts: [layout] }))) {
      const drafts: Draft[] = [];
      // What this commit has written since the change is valid already.
      const docs = stored.filter(({ id, commit }) => commit < old.commit && !corrected.has(id));
      for (const [i, json] of (await old.json(docs)).entries()) {
        try {
          drafts.push(parseStored(to.schema, json));
          for (const loss of lossesIn(json)) refuse(docs[i].id, loss);
        } catch (error) {
          if (!(error instanceof MeanwhileError)) throw error;
          for (const problem of error.problems) refuse(docs[i].id, problem);
        }
      }
      if (problems.length > PROBLEMS_SHOWN) return problems;
      if (problems.length === 0) await rewrite(drafts);
    }
  }
  return problems;
}
