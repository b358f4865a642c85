import { valueOf, variablesAmong } from '../../engine/joins/operand.js';
import { ANY_OBJECT } from '../../engine/joins/triple-pattern.js';
import { followLinks, heldFor } from '../../engine/periods/period-links.js';
import { refuseEntities } from '../../graph/read/periods.js';
import { mapBatches } from '../../graph/read/streams.js';
import { quadSlice } from '../../graph/triples/triple-slice.js';
import { exactly, intersectSets } from '../../order-keys/range.js';
import { node, type Term, termKey } from '../../values/term.js';
import type { Compiler } from '../clause.js';
import { periodObject } from '../entities.js';
import { stageOf } from '../goals.js';
import { objectsBetween } from '../objects.js';
import { demand, extend } from '../template.js';
import { graphsOf, readBound, shapeOf } from './triples.js';

/** A term that is not a node gets an id that no document has, so that it matches nothing. */
const idOf = (term: Term | undefined): string | undefined => term && (term.kind === 'node' ? term.id : '');

export const REVERSE_SLICE: Record<string, Compiler> = {
  /** This clause is a stage, because it must keep its order and a join would not. */
  TripleSliceRev(clause) {
    const { snapshot, schema } = clause;
    const shapes = graphsOf(clause).map((graph) => ({ graph, ...shapeOf(clause, graph, ANY_OBJECT) }));
    const ends = ['low', 'high'].map((name) => readBound(clause.optional(name)));
    const isBounded = ends.some(({ bound }) => bound);
    const copies = isBounded ? [] : variablesAmong(ends.map(({ free }) => free));
    return stageOf(clause, [], async function* (binding, wanted) {
      const bounds = ends.map(({ bound }) => (bound ? demand(bound, binding) : undefined));
      for (const { graph, subject, predicate, object, objects: allowed } of shapes) {
        const [named, known] = [valueOf(predicate, binding), valueOf(object, binding)];
        let objects = known ? intersectSets(allowed, [exactly(termKey(heldFor(schema, known)))]) : allowed;
        if (isBounded)
          objects = intersectSets(objects, objectsBetween(schema, graph, named ?? predicate, bounds));
        const pattern = { subject: idOf(valueOf(subject, binding)), predicate: idOf(named), objects };
        const period = periodObject(schema, predicate, clause.at('object').operand());
        if (period && known?.kind === 'node') await refuseEntities(snapshot, [known.id]);
        const outputs = [period ?? object, ...copies].filter((each) => each !== undefined);
        yield* mapBatches(quadSlice(snapshot, pattern, graph, { wanted, reverse: true }), async (triples) =>
          (period ? await followLinks(snapshot, triples) : triples).flatMap((triple) =>
            extend(
              binding,
              [subject, predicate, ...outputs],
              [triple.subject, node(triple.predicate), ...outputs.map(() => triple.object)],
            ),
          ),
        );
      }
    });
  },
};
