import type { Problem } from '../../errors.js';
import { entityOf } from '../../model/periods.js';
import type { Schema } from '../../model/schema.js';
import type { ClassType } from '../../model/types.js';
import { Retry } from './class-load.js';
import type { Target } from './entry.js';

/** The last sentence of the store's own message, which advises a client that writes by mutations. */
const FOR_MUTATIONS = / To change a part of a period.*$/;
const FOR_IMPORTS =
  'Give the earlier one its end in the same import. If the files are the whole history, pass --sync. ' +
  'If more columns name the entity, give them all with --key.';

/**
 * Says what an import can do about periods of one entity that overlap. Where the class is new and its periods were
 * only inferred, the inference was wrong, and this throws `Retry` to have the class planned without them.
 */
export function explainOverlaps(
  problems: readonly Problem[],
  { classes, findings }: Target,
  before: Schema,
  types: readonly ClassType[],
): Problem[] {
  return problems.map((problem) => {
    const { code, id = '', value, message } = problem;
    const type = types.find(({ placement, base }) => placement?.periods && id.startsWith(base));
    if (code !== 'OVERLAP' || !type || entityOf(id) !== entityOf(String(value))) return problem;
    if (before.classes.has(type.name) || !classes.get(type.name)?.keyIsInferred)
      return { ...problem, message: message.replace(FOR_MUTATIONS, ` ${FOR_IMPORTS}`) };
    findings.overlaps.set(type.name, problem);
    throw new Retry();
  });
}
