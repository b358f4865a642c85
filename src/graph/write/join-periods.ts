import { type Draft, parseDocument } from '../../model/parse-document.js';
import { entityOf } from '../../model/periods.js';
import type { JsonObject } from '../../values/json.js';
import type { Doc } from '../format/document.js';
import { periodsOf } from '../read/periods.js';
import type { Transaction } from './transaction.js';

const namesOf = ({ type: { placement } }: Doc, side: 'start' | 'end'): string[] =>
  placement?.kind === 'interval' ? placement[side].map(({ name }) => name) : [];

/** A period's values, without its span and the ids that follow from that. */
function contentOf(doc: Doc, json: JsonObject): string {
  const ends = [...namesOf(doc, 'start'), ...namesOf(doc, 'end')];
  const values = Object.entries(json).filter(([name]) => !ends.includes(name));
  return JSON.stringify(
    values.filter(([name]) => name !== '@id'),
    (key, value: unknown) => (key === '@id' && String(value).startsWith(doc.id) ? undefined : value),
  );
}

/** Joins each of some periods with the neighbours that meet it and have its values. Gives the ids of what they now are. */
export async function joinPeriods(transaction: Transaction, ids: readonly string[]): Promise<string[]> {
  const snapshot = await transaction.read();
  const [written, standing, gone, drafts] = [new Set(ids), [] as string[], [] as string[], [] as Draft[]];
  for (const periods of await periodsOf(snapshot, [...new Set(ids.map(entityOf))])) {
    const json = await snapshot.json(periods);
    const continues = (i: number): boolean =>
      periods[i - 1].end === periods[i].start &&
      (written.has(periods[i - 1].id) || written.has(periods[i].id)) &&
      contentOf(periods[i - 1], json[i - 1]) === contentOf(periods[i], json[i]);
    for (let first = 0, next = 1; first < periods.length; first = next++) {
      while (next < periods.length && continues(next)) next++;
      if (next - first > 1 || written.has(periods[first].id)) standing.push(periods[first].id);
      if (next - first === 1) continue;
      const end = namesOf(periods[first], 'end').map((name) => [name, json[next - 1][name]]);
      drafts.push(parseDocument(snapshot.schema, { ...json[first], ...Object.fromEntries(end) }));
      for (const { id } of periods.slice(first + 1, next)) gone.push(id);
    }
  }
  await transaction.delete(gone);
  await transaction.put(drafts, 'replace');
  return standing;
}
