import type { ObjectRef } from '@pothos/core';
import { badInput, didYouMean, quote } from '../errors.js';
import type { Bound } from '../graph/slice-bounds.js';
import { collect, count, mapBatches, type Stream } from '../graph/streams.js';
import { graphNamed, quadSlice, type SliceOptions } from '../graph/triple-slice.js';
import type { GraphName, Triple } from '../graph/triples.js';
import type { Schema } from '../model/schema.js';
import { DATATYPES } from '../values/datatypes.js';
import { parseJson } from '../values/json.js';
import { literal, node, type RdfTerm } from '../values/term.js';
import { splitLangString } from '../values/text-types.js';
import { asOfArg } from './as-of.js';
import { explain } from './connections.js';
import { Connection, connectionFields, forwardArgs, type PageArgs, type ReadRequest } from './paging.js';
import type { Pothos, Types } from './types.js';

type RdfValue = Partial<Readonly<Record<'node' | 'value' | 'type' | 'language', string | null>>>;

/** A triple in a graph, with a key that sorts it in its list. */
export interface KeyedQuad extends Triple {
  readonly graph: GraphName;
  readonly key: string;
}

interface QuadSource {
  readonly subject: string;
  readonly predicate: string;
  readonly object: RdfValue;
  readonly graph: string;
}

export type TripleConnection = Connection<QuadSource>;

/** Pages through a sorted stream. `open` gives the quads whose keys are greater than `after`. */
export function tripleConnection(
  schema: Schema,
  signature: string,
  open: (options: SliceOptions) => Stream<KeyedQuad>,
  args: PageArgs,
): TripleConnection {
  const read = async ({
    limit,
    backward,
    from,
  }: ReadRequest): Promise<{ key: string[]; quad: KeyedQuad }[]> => {
    // A stream only runs forwards. It is read backwards just to ask if anything is there, which its first quad says.
    const quads = await collect(open({ wanted: limit, after: backward ? undefined : from?.[0] }), limit);
    return quads
      .filter(({ key }) => !backward || !from || key < from[0])
      .map((quad) => ({ key: [quad.key], quad }));
  };
  const source = ({ subject, predicate, object, graph }: KeyedQuad): QuadSource => ({
    subject: subject.id,
    predicate: schema.context.nameOf(predicate),
    object: rdfValue(object),
    graph,
  });
  return new Connection(
    { signature, read, nodes: (rows) => rows.map(({ quad }) => source(quad)), count: () => count(open({})) },
    args,
  ) as TripleConnection;
}

function rdfValue(term: RdfTerm): RdfValue {
  if (term.kind === 'node') return { node: term.id };
  if (term.type.family !== 'langString') return { value: String(term.value), type: term.type.name };
  const { text, language } = splitLangString(term.value);
  return { value: text, type: term.type.name, language };
}

function readBound(schema: Schema, input: RdfValue | null | undefined, argument: string): Bound | undefined {
  if (!input) return undefined;
  const { node: id, value, type, language } = input;
  if (typeof id === 'string' && (value ?? type ?? language ?? undefined) === undefined)
    return node(schema.context.compact(id));
  if (typeof value !== 'string' || typeof id === 'string') {
    throw badInput(
      `"${argument}" is ${quote(input)}. Give a "node", or else a "value" with or without its "type" or "language".`,
    );
  }
  if (!type && !language) return value;
  const datatype = DATATYPES.get(language ? 'rdf:langString' : schema.context.nameOf(type!));
  if (!datatype)
    throw badInput(
      `"${argument}.type" is ${quote(type)}, which is not a datatype.${didYouMean(type!, DATATYPES.keys())}`,
    );
  const json = language
    ? { '@value': value, '@lang': language }
    : datatype.family === 'json'
      ? readJson(value, argument)
      : value;
  return literal(datatype, datatype.parse(json, schema.zone));
}

function readJson(text: string, argument: string): unknown {
  try {
    return parseJson(text);
  } catch {
    throw badInput(`"${argument}.value" is ${quote(text)}, which is not JSON, as sys:JSON needs.`);
  }
}

const PARTS = {
  node: 'The id of a document, a class or an enum value.',
  value: 'The text of a literal.',
  type: 'The datatype of a literal, such as `xsd:dateTime`.',
  language: 'The language tag of a literal.',
};

export function tripleConnectionType(types: Types): ObjectRef<Pothos, TripleConnection> {
  const value = types.object<RdfValue>('RdfValue', 'A node or a literal.', (t) => ({
    node: t.exposeID('node', { nullable: true, description: PARTS.node }),
    value: t.exposeString('value', { nullable: true, description: PARTS.value }),
    type: t.exposeString('type', { nullable: true, description: PARTS.type }),
    language: t.exposeString('language', { nullable: true, description: PARTS.language }),
  }));
  const triple = types.object<QuadSource>('RdfTriple', 'One fact.', (t) => ({
    subject: t.exposeID('subject', { description: 'The id of what it is about.' }),
    predicate: t.exposeString('predicate', {
      description: "A property's name, or a prefixed name such as `rdf:type`.",
    }),
    object: t.expose('object', { type: value, description: 'Its value.' }),
    graph: t.exposeString('graph', { description: '`instance` or `schema`.' }),
  }));
  return types.object('RdfTripleConnection', 'A page of triples.', (t) =>
    connectionFields(types, t, triple, 'RdfTripleEdge'),
  );
}

export function addTripleSliceField(types: Types): void {
  const type = types.input<RdfValue>(
    'RdfValueInput',
    "A `node`, or a `value`. With no `type`, a value takes the predicate's.",
    (t) => ({
      node: t.id({ description: PARTS.node }),
      value: t.string({ description: PARTS.value }),
      type: t.string({ description: PARTS.type }),
      language: t.string({ description: PARTS.language }),
    }),
  );
  types.builder.queryField('tripleSlice', (t) =>
    t.field({
      type: tripleConnectionType(types),
      description:
        'The triples that match a pattern and whose objects are in `[low, high)`, by predicate and then by object.',
      args: {
        subject: t.arg.id({ description: 'Only those about this.' }),
        predicate: t.arg.string({ description: "Only those with this property's name or IRI." }),
        object: t.arg({ type, description: 'Only those with this object.' }),
        low: t.arg({ type, description: 'The least object, which is included.' }),
        high: t.arg({ type, description: 'The first object that is left out.' }),
        graph: t.arg.string({ description: '`instance`, which is the default, or `schema`.' }),
        ...forwardArgs(t.arg),
        ...asOfArg(types, t.arg),
      },
      resolve: async (_root, args, context, info) => {
        const { snapshot } = await context.scope.at(args.asOf);
        const { schema } = snapshot;
        const graph = graphNamed(args.graph ?? 'instance');
        const [object, low, high] = (['object', 'low', 'high'] as const).map((name) =>
          readBound(schema, args[name], name),
        );
        const pattern = {
          subject: args.subject ?? undefined,
          predicate: args.predicate ?? undefined,
          object,
          low,
          high,
        };
        const open = (options: SliceOptions): Stream<KeyedQuad> =>
          mapBatches(quadSlice(snapshot, pattern, graph, options), (triples) =>
            triples.map((triple) => ({ ...triple, graph })),
          );
        // A bound that cannot be cast is an error whatever is selected.
        open({});
        const show = (name: 'object' | 'low' | 'high'): string | null | undefined =>
          args[name]?.node ?? args[name]?.value;
        const parts = [
          args.subject ?? '?subject',
          args.predicate ?? '?predicate',
          show('object') ?? '?object',
        ];
        explain(
          context,
          info,
          () =>
            `quad_slice(${parts.join(', ')}, [${show('low') ?? '..'}, ${show('high') ?? '..'}), ${graph})`,
        );
        return tripleConnection(schema, `tripleSlice ${graph} ${args.subject ?? ''}`, open, args);
      },
    }),
  );
}
