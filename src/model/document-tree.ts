import type { Value } from '../values/datatype.js';
import type { ClassType } from './types.js';

/** A document whose subdocuments are still inside it, because their ids depend on its own. */
export interface Tree {
  readonly type: ClassType;
  /** The prefix of this document's field names in an error, such as `parts[0].`. */
  readonly path: string;
  /** Its `@id`, as it was written. */
  readonly id: unknown;
  readonly values: Branch[];
}

export type Branch = Value | null | Tree | Branch[];

export const isTree = (branch: Branch): branch is Tree =>
  typeof branch === 'object' && branch !== null && 'type' in branch;

/** Text that is equal for two branches exactly when their content is equal. */
export function fingerprint(branch: Branch): string {
  if (!isTree(branch))
    return Array.isArray(branch) ? `[${branch.map(fingerprint).join()}]` : JSON.stringify(branch);
  const fields = [...branch.type.properties.values()]
    .filter(({ slot }) => branch.values[slot] !== null)
    .map(({ name, slot }) => `${JSON.stringify(name)}:${fingerprint(branch.values[slot])}`);
  return `${branch.type.name}{${fields.sort().join()}}`;
}

export function treesIn(branch: Branch): Tree[] {
  if (isTree(branch)) return [branch];
  return Array.isArray(branch) ? branch.flatMap(treesIn) : [];
}
