/** Links to entities, as joins over triples see them: each leads to the period that the link gives in GraphQL. */
import { Ref } from '../../graph/format/document.js';
import { periodsOf } from '../../graph/read/periods.js';
import type { Snapshot } from '../../graph/read/snapshot.js';
import type { Triple } from '../../graph/triples/triples.js';
import { entityOf, isPeriodId } from '../../model/periods.js';
import type { Schema } from '../../model/schema.js';
import { node, type Term } from '../../values/term.js';
import { nowOf } from '../clock.js';
import { periodFor } from './nearest-period.js';

export const isPeriod = ({ classes }: Schema, term: Term): boolean =>
  term.kind === 'node' &&
  isPeriodId(term.id) &&
  [...classes.values()].some(({ placement, base }) => placement?.periods && term.id.startsWith(base));

/** What a link to a term holds: for a period, its entity. */
export const heldFor = (schema: Schema, term: Term): Term =>
  term.kind === 'node' && isPeriod(schema, term) ? node(entityOf(term.id)) : term;

/** Stored triples, with a period in place of each object that is an entity. */
export async function followLinks(snapshot: Snapshot, triples: readonly Triple[]): Promise<Triple[]> {
  const periods = await periodsOf(
    snapshot,
    triples.map(({ object }) => (object.kind === 'node' ? object.id : '')),
  );
  return triples.map((triple, i) => {
    if (periods[i].length === 0) return triple;
    const linking = triple.subject instanceof Ref ? triple.subject : undefined;
    return { ...triple, object: periodFor(periods[i], linking, {}, nowOf(snapshot.meter))! };
  });
}
