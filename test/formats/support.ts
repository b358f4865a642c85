import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { onTestFinished } from 'vitest';
import { exportGraph } from '../../src/formats/export.js';
import { importSources } from '../../src/formats/import.js';
import { inferSchema } from '../../src/formats/infer.js';
import { Graph } from '../../src/graph/graph.js';
import { openStorage } from '../../src/storage/open-storage.js';
import { parseJson } from '../../src/values/json.js';
import { openGraph as openForFile, tempFolder } from '../support/stores.js';

/** These tests open hundreds of stores, so each is closed with its test and not with its file. */
export async function openGraph() {
  const graph = await Graph.open(await openStorage(tempFolder(), { create: true }));
  onTestFinished(() => graph.close());
  return graph;
}

/** A source that gives its bytes in chunks of this size. */
export function source(name, content, size = Infinity) {
  const bytes = Buffer.from(content);
  return {
    name,
    async *open() {
      for (let at = 0; at < bytes.length; at += size) yield bytes.subarray(at, at + size);
    },
  };
}

export const sources = (files) => Object.entries(files).map(([name, content]) => source(name, content));

export function onDisk(files) {
  const folder = tempFolder();
  for (const [name, content] of Object.entries(files)) writeFileSync(join(folder, name), content);
  return folder;
}

export const jsonLines = (...documents) => documents.map((each) => `${JSON.stringify(each)}\n`).join('');

export const optional = (type) => ({ '@type': 'Optional', '@class': type });

export async function exported(graph, options) {
  let text = '';
  for await (const chunk of exportGraph(await graph.read(), options)) text += chunk;
  return text;
}

/** Every document, in order of id. */
export async function documentsIn(graph, className) {
  const lines = (await exported(graph, { format: 'jsonl', className })).split('\n').filter(Boolean);
  return lines.map(parseJson).sort((a, b) => (a['@id'] < b['@id'] ? -1 : 1));
}

/** Imports files, by name, into a new store. */
export async function imported(files, options) {
  const graph = await openGraph();
  const report = await importSources(graph, sources(files), options);
  const { schema } = await graph.read();
  return { graph, report, schema: schema.json, documents: await documentsIn(graph) };
}

/** Opening a store takes longer than a small import, so a file's refused imports share one, as long as it is empty. */
let emptyGraph;

/** The error of an import that must be refused, and must leave its store empty. */
export async function refused(files, options) {
  const graph = await (emptyGraph ??= openForFile());
  const error = await importSources(graph, sources(files), options).then(
    () => undefined,
    (error) => error,
  );
  if (graph.head !== 0) emptyGraph = undefined;
  if (error?.name !== 'MeanwhileError') throw error ?? new Error('The import was not refused.');
  if (graph.head !== 0) throw new Error('A refused import made a commit.');
  return error;
}

/** The inferred definitions by name, and the notes as one text. */
export async function inferred(files, options) {
  const { schema, notes } = await inferSchema(sources(files), options);
  return {
    ...Object.fromEntries(schema.map((each) => [each['@id'] ?? '@context', each])),
    notes: notes.join('\n'),
  };
}
