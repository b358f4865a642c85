import { stringify } from 'lossless-json';
import type { Snapshot } from '../../graph/read/snapshot.js';
import type { ClassType, Property } from '../../model/types.js';
import { type Cell, writeRows } from './write-rows.js';

/** Only an object can hold a number that `JSON.stringify` would not write exactly. */
const jsonText = (json: unknown): string =>
  typeof json === 'object' ? stringify(json)! : JSON.stringify(json);

function cellOf(property: Property): Cell {
  const name = `,${JSON.stringify(property.name)}:`;
  const { numeric } = property.datatype;
  const quote = numeric === 'int' || numeric === 'float' ? '' : '"';
  // Without the null, an import would give the property its default.
  const absent = property.default === undefined ? '' : `${name}null`;
  return {
    property,
    present: (json) => name + jsonText(json),
    absent,
    around: [name + quote, quote],
    aroundText: [`${name}"`, '"'],
  };
}

/** Each document as one JSON object, with some text before it and after it. */
async function* objects(
  snapshot: Snapshot,
  types: readonly ClassType[],
  [before, after]: readonly [string, string],
): AsyncGenerator<Buffer> {
  for (const type of types) {
    const typeField = `,"@type":${JSON.stringify(type.name)}`;
    yield* writeRows(snapshot, type, {
      opening: (id) => `${before}{"@id":${JSON.stringify(id)}${typeField}`,
      cells: [...type.properties.values()].map(cellOf),
      closing: `}${after}`,
    });
  }
}

export function writeJsonLines(snapshot: Snapshot, types: readonly ClassType[]): AsyncGenerator<Buffer> {
  return objects(snapshot, types, ['', '\n']);
}

export async function* writeJsonArray(
  snapshot: Snapshot,
  types: readonly ClassType[],
): AsyncGenerator<string | Buffer> {
  let isEmpty = true;
  for await (const chunk of objects(snapshot, types, [',\n', ''])) {
    // The bracket takes the place of the first comma.
    if (isEmpty) chunk.write('[');
    yield chunk;
    isEmpty = false;
  }
  yield isEmpty ? '[]\n' : '\n]\n';
}
