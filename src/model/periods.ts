/**
 * In a class with `periods`, the key names an entity, and each document is one period of it. A period's id is the
 * entity's id, `@`, and the period's start as it is stored. A link holds the entity's id.
 */
import { type Range, startingWith } from '../order-keys/range.js';
import { textKey } from '../order-keys/text-key.js';
import type { ClassType, DocumentRecord, Slot } from './types.js';

const NO_START = 'open';
/** A key's own `@` is percent-encoded, so no entity's id ends like this. */
const PERIOD_SUFFIX = /@(?:open|-?\d{4}-\d\d-\d\d(?:T[\d:.]+Z)?)$/;

/** Whether a class's documents are periods. A class and its subclasses always agree on this. */
export const hasPeriods = (type: ClassType | undefined): boolean =>
  type?.concrete[0]?.placement?.periods === true;

export const isPeriodId = (id: string): boolean => PERIOD_SUFFIX.test(id);

/** The entity's id, given either that id or the id of one of its periods. */
export const entityOf = (id: string): string => id.replace(PERIOD_SUFFIX, '');

/** The id by which other documents link to this one. */
export const linkedIdOf = ({ id, type }: Pick<DocumentRecord, 'id' | 'type'>): string =>
  type.placement?.periods ? entityOf(id) : id;

export function periodId(entity: string, { placement }: ClassType, values: readonly Slot[]): string {
  const starts = placement?.kind === 'interval' ? placement.start : [];
  return `${entity}@${String(starts.map(({ slot }) => values[slot]).find((value) => value !== null) ?? NO_START)}`;
}

/** The order keys of the ids of an entity's periods. */
export const periodKeys = (entity: string): Range => startingWith(textKey(`${entity}@`));
