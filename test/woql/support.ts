import { readFileSync } from 'node:fs';
import TerminusClient from 'terminusdb';
import { importSources } from '../../src/formats/import.js';
import { Meter } from '../../src/graph/read/meter.js';
import { executeWoql } from '../../src/woql/execute.js';
import { graphWith, openGraph, realData } from '../support/stores.js';
import { forgetParts } from '../support/keys.js';

/** Queries are built by the official client wherever it can build them. */
export const { WOQL: W } = TerminusClient;

export const json = (query) => (typeof query?.json === 'function' ? query.json() : query);
export const v = (variable) => ({ '@type': 'Value', variable });
export const node = (id) => ({ '@type': 'Value', node: id });
export const string = (text) => W.string(text);
export const and = (...parts) => ({ '@type': 'And', and: parts.map(json) });
export const or = (...parts) => ({ '@type': 'Or', or: parts.map(json) });
export const not = (query) => ({ '@type': 'Not', query: json(query) });
/** The same clause as another class, for those that the client does not build. */
export const as = (type, query) => ({ ...json(query), '@type': type });

export const run = (graph, query, options = {}) => executeWoql(graph, json(query), options);

export const plain = (value) =>
  Array.isArray(value) ? value.map(plain) : value?.['@value'] === undefined ? value : value['@value'];

/** The solutions in their order, as arrays of bare values. */
export async function rowsOf(graph, query, options = {}) {
  const { variables, bindings } = await run(graph, query, options);
  return bindings.map((binding) => variables.map((name) => plain(binding[name])));
}

export const sorted = (rows) =>
  rows.toSorted((a, b) =>
    JSON.stringify(a) < JSON.stringify(b) ? -1 : JSON.stringify(a) > JSON.stringify(b) ? 1 : 0,
  );

/** The solutions, sorted. With one variable, each is that value alone. */
export async function answers(graph, query, options = {}) {
  return sorted((await rowsOf(graph, query, options)).map((row) => (row.length === 1 ? row[0] : row)));
}

export async function keysRead(graph, query) {
  const meter = new Meter();
  forgetParts();
  await run(graph, query, { meter });
  return meter.keysRead;
}

export const optional = (type) => ({ '@type': 'Optional', '@class': type });
export const setOf = (type) => ({ '@type': 'Set', '@class': type });
export const keyed = (...fields) => ({ '@type': 'Lexical', '@fields': fields });

export const SCHEMA = [
  { '@type': 'Enum', '@id': 'Mood', '@value': ['calm', 'very cross'] },
  { '@type': 'Class', '@id': 'Being', '@abstract': [], name: 'xsd:string' },
  {
    '@type': 'Class',
    '@id': 'Person',
    '@inherits': 'Being',
    '@key': keyed('name'),
    age: optional('xsd:int'),
    born: optional('xsd:date'),
    mood: optional('Mood'),
    parent: optional('Person'),
    knows: setOf('Person'),
    tags: { '@type': 'List', '@class': 'xsd:string' },
    home: optional('Address'),
  },
  { '@type': 'Class', '@id': 'Pet', '@inherits': 'Being', '@key': { ...keyed('name'), '@type': 'Hash' } },
  {
    '@type': 'Class',
    '@id': 'Address',
    '@subdocument': [],
    '@key': { '@type': 'Random' },
    city: 'xsd:string',
  },
];

export const [ANN, BOB, CY, DI] = ['Ann', 'Bob', 'Cy', 'Di'].map((name) => `Person/${name}`);

/** Ann is Bob's parent, and Bob is Cy's. Ann, Bob and Cy know each other in a ring. */
export function people() {
  const person = (name, fields) => ({ '@type': 'Person', name, ...fields });
  return graphWith(SCHEMA, [
    person('Ann', { age: 70, born: '1955-03-01', mood: 'calm', knows: [BOB], home: { city: 'Oslo' } }),
    person('Bob', { age: 40, born: '1985-06-15', parent: ANN, knows: [CY], tags: ['b', 'a', 'b'] }),
    person('Cy', { age: 10, mood: 'very cross', parent: BOB, knows: [ANN] }),
    person('Di', { age: 40 }),
    { '@type': 'Pet', name: 'Rex' },
  ]);
}

export async function congress() {
  const graph = await openGraph();
  await importSources(graph, [realData('congress')], {});
  return graph;
}

export const readLines = (path) => readFileSync(realData(path), 'utf8').trim().split(/\r?\n/);
