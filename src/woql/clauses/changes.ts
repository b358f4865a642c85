import { valueOf } from '../../engine/joins/operand.js';
import { ANY_OBJECT } from '../../engine/joins/triple-pattern.js';
import { followLinks } from '../../engine/periods/period-links.js';
import type { Doc } from '../../graph/format/document.js';
import { changesAmong, changesIn } from '../../graph/history/changes.js';
import { type CommitStep, stepTo } from '../../graph/history/step.js';
import { refuseEntities } from '../../graph/read/periods.js';
import type { Snapshot } from '../../graph/read/snapshot.js';
import type { Stream } from '../../graph/read/streams.js';
import { schemaGraph } from '../../graph/triples/schema-graph.js';
import { LITERALS, NODES } from '../../graph/triples/slice-bounds.js';
import { type GraphName, type Triple, tripleKey, triplesOf } from '../../graph/triples/triples.js';
import { type RangeSet, setContains } from '../../order-keys/range.js';
import { node, termKey } from '../../values/term.js';
import type { Compiler } from '../clause.js';
import { periodObject } from '../entities.js';
import { stageOf } from '../goals.js';
import { extend } from '../template.js';
import { graphsOf, shapeOf } from './triples.js';

type Direction = 'added' | 'deleted';

const changed =
  (direction: Direction, sorts: RangeSet): Compiler =>
  async (clause) => {
    const { snapshot, run } = clause.env;
    const shapes = graphsOf(clause).map((graph) => ({ graph, ...shapeOf(clause, graph, sorts) }));
    const commit = Math.min(snapshot.commit, run.commit);
    const step = commit === 0 ? undefined : await stepTo(snapshot, commit);
    return stageOf(clause, [], async function* (binding) {
      for (const { graph, subject, predicate, object, objects } of step ? shapes : []) {
        const known = valueOf(subject, binding);
        const id = known && (known.kind === 'node' ? known.id : '');
        const period = periodObject(clause.schema, predicate, clause.at('object').operand());
        const side = direction === 'added' ? step!.after : step!.before;
        const named = [known, valueOf(period, binding)].flatMap((term) =>
          term?.kind === 'node' ? term.id : [],
        );
        await refuseEntities(side, named);
        const operands = [subject, predicate, period ?? object].filter((each) => each !== undefined);
        for await (const triples of triplesChanged(step!, direction, graph, id)) {
          const fitting = triples.filter((triple) => setContains(objects, termKey(triple.object)));
          yield (period ? await followLinks(side, fitting) : fitting).flatMap((triple) =>
            extend(binding, operands, [node(triple.subject.id), node(triple.predicate), triple.object]),
          );
        }
      }
    });
  };

/** The triples that the commit which is being read added or deleted. */
export const CHANGES: Record<string, Compiler> = {
  AddedTriple: changed('added', ANY_OBJECT),
  AddedLink: changed('added', NODES),
  AddedData: changed('added', LITERALS),
  DeletedTriple: changed('deleted', ANY_OBJECT),
  DeletedLink: changed('deleted', NODES),
  // The official client's names for the same, when it is given a graph.
  AddedQuad: changed('added', ANY_OBJECT),
  DeletedQuad: changed('deleted', ANY_OBJECT),
};

async function* triplesChanged(
  step: CommitStep,
  direction: Direction,
  graph: GraphName,
  id?: string,
): Stream<Triple> {
  const { before, after } = step;
  const differing = (old: readonly Triple[], now: readonly Triple[]): Triple[] =>
    direction === 'added' ? difference(now, old) : difference(old, now);
  if (graph === 'schema') return yield differing(schemaGraph(before.schema), schemaGraph(after.schema));
  const triplesIn = ({ schema }: Snapshot, doc: Doc | undefined): Triple[] =>
    doc ? triplesOf(schema, doc) : [];
  for await (const changes of id === undefined ? changesIn(step) : [await changesAmong(step, [id])]) {
    yield changes.flatMap(({ previous, document }) =>
      differing(triplesIn(before, previous), triplesIn(after, document)),
    );
  }
}

function difference(triples: readonly Triple[], others: readonly Triple[]): Triple[] {
  const known = new Set(others.map(tripleKey));
  return triples.filter((triple) => !known.has(tripleKey(triple)));
}
