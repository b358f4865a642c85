import type { Binding } from '../../engine/constraints/constraint.js';
import { badInput } from '../../errors.js';
import type { Doc } from '../../graph/format/document.js';
import { schemaGraph } from '../../graph/triples/schema-graph.js';
import type { Snapshot } from '../../graph/read/snapshot.js';
import { mapBatches } from '../../graph/read/streams.js';
import { type GraphName, graphNamed, triplesOf } from '../../graph/triples/triples.js';
import type { Schema } from '../../model/schema.js';
import { ALL } from '../../order-keys/range.js';
import { node, type Term } from '../../values/term.js';
import type { Clause, Compiler } from '../clause.js';
import { relate } from '../derive.js';
import { around } from '../goals.js';
import { parseResource } from '../resource-path.js';
import type { Run } from '../environment.js';
import { list, number } from '../terms.js';
import { graphsNamed } from './triples.js';

async function snapshotNamed(path: string, { snapshot, commit, database }: Run): Promise<Snapshot> {
  const named = parseResource(path, database).commit;
  if (named === undefined) return snapshot;
  if (named > commit) throw badInput(`There is no commit ${named}. Use one from 0 to ${commit}.`);
  return snapshot.at(named);
}

/**
 * Strips a node to its id before it is used at another commit, since it may carry its span and values from this one.
 */
function bare(term: Term): Term {
  // An empty list may be a pending write's marker, which `Effects` knows by its identity.
  if (term.kind === 'literal' || (term.kind === 'list' && term.items.length === 0)) return term;
  return term.kind === 'node' ? node(term.id) : list(term.items.map(bare));
}

const crossed = (binding: Binding): Binding =>
  new Map([...binding].map(([name, term]) => [name, bare(term)]));

const measure =
  (
    field: string,
    ofDocument: (schema: Schema, doc: Doc) => number,
    ofSchema: (schema: Schema) => number,
  ): Compiler =>
  async (clause) => {
    const [, path, graph] = /^(.*?)(?:(?:^|\/)(instance|schema))?$/s.exec(clause.at('resource').name())!;
    const snapshot = path === '' ? clause.snapshot : await snapshotNamed(path, clause.env.run);
    const total = async (name: GraphName): Promise<number> => {
      if (name === 'schema') return ofSchema(snapshot.schema);
      let sum = 0;
      for await (const docs of snapshot.byId(ALL))
        for (const doc of docs) sum += ofDocument(snapshot.schema, doc);
      return sum;
    };
    let measured: Promise<number> | undefined;
    const rows = async (): Promise<Term[][]> => [
      [number(await (measured ??= total(graphNamed(graph ?? 'instance'))))],
    ];
    return relate(clause, [{ inputs: [], outputs: [clause.at(field).value()], rows }]);
  };

const inner = (clause: Clause, changes: Parameters<Clause['at']>[1]): Clause =>
  clause.at('query', { needed: clause.env.needed, ...changes });

export const RESOURCES: Record<string, Compiler> = {
  From: (clause) => inner(clause, { graphs: graphsNamed(clause.at('graph')) }).query(),

  Into: (clause) => inner(clause, { into: graphNamed(clause.at('graph').text()) }).query(),

  async Using(clause) {
    const { run, readOnly } = clause.env;
    const snapshot = await snapshotNamed(clause.at('collection').name(), run);
    if (snapshot === clause.snapshot) return inner(clause, {}).query();
    const past =
      snapshot === run.snapshot ? undefined : 'A past commit cannot be changed. Write outside the Using.';
    return around(
      clause,
      inner(clause, { snapshot, readOnly: readOnly ?? past }),
      (solutions, binding, wanted) =>
        mapBatches(solutions(crossed(binding), wanted), (batch) =>
          batch.map((solution) => new Map([...crossed(solution), ...binding])),
        ),
    );
  },

  Size: measure(
    'size',
    (_, { id, stored }) => Buffer.byteLength(id) + Buffer.byteLength(JSON.stringify(stored)),
    ({ json }) => Buffer.byteLength(JSON.stringify(json)),
  ),

  TripleCount: measure(
    'count',
    (schema, doc) => triplesOf(schema, doc).length,
    (schema) => schemaGraph(schema).length,
  ),
};
