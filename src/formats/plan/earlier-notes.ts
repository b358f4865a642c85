/** Version 0.1.0 kept what its imports had decided in several notes. This file reads those as parts of a plan. */
import type { Snapshot } from '../../graph/read/snapshot.js';
import type { ClassPlans, FilePlan } from './plan.js';

interface EarlierFacts {
  readonly inferred?: boolean;
  readonly empty?: readonly string[];
  readonly placedByUser?: boolean;
  /** The properties that every file of a class with no key had had. */
  readonly identity?: readonly string[];
}

export async function earlierClassPlans(store: Snapshot): Promise<ClassPlans> {
  const facts = JSON.parse((await store.note('import:classes')) ?? '[]') as [string, EarlierFacts][];
  const plans: ClassPlans = new Map();
  for (const [name, { inferred, empty, placedByUser, identity = [] }] of facts) {
    const type = store.schema.classes.get(name);
    if (!type) continue;
    const optional = [...type.properties.values()].filter(({ min }) => min === 0).map((each) => each.name);
    // It did not note which rows came from files without a column, so any of them may have.
    const lacked = optional.filter((each) => !identity.includes(each)).map((each) => [each, store.commit]);
    plans.set(name, {
      inferred,
      empty,
      placedByUser,
      // Nor did it note whether --key had been given, but it never inferred a key of several columns.
      keyIsInferred: (inferred && 'fields' in type.key && type.key.fields.length === 1) || undefined,
      lacked: lacked.length > 0 ? Object.fromEntries(lacked) : undefined,
    });
  }
  return plans;
}

export async function earlierFilePlan(store: Snapshot, family: string): Promise<FilePlan> {
  return { options: {}, answers: {}, ...JSON.parse((await store.note(`import:files:${family}`)) ?? '{}') };
}
