import type { Graph } from '../graph/graph.js';
import { parseDocument } from '../model/parse-document.js';
import { parseSchema } from '../model/parse-schema.js';
import { generateExample } from './generate.js';
import { EXAMPLE_SCHEMA } from './schema.js';

/** Writes the bundled example as one commit. Returns how many documents it has. */
export async function loadExample(graph: Graph): Promise<number> {
  const schema = parseSchema(EXAMPLE_SCHEMA);
  const drafts = [...generateExample()].map((json) => parseDocument(schema, json));
  await graph.write({ message: 'Generate the synthetic example' }, async (transaction) => {
    transaction.setSchema(schema);
    await transaction.put(drafts, 'replace');
  });
  return drafts.length;
}
