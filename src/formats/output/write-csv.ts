import { stringify } from 'lossless-json';
import type { Snapshot } from '../../graph/read/snapshot.js';
import type { ClassType, Property } from '../../model/types.js';
import { guard } from '../table/formulas.js';
import { type Cell, PLAIN_TEXT, writeRows } from './write-rows.js';

/**
 * An import trims what is not quoted, and takes an empty cell for no value. Other delimiters are quoted too,
 * since a spreadsheet that splits on one of them could find a formula after it.
 */
const NEEDS_QUOTES = /^$|^\s|\s$|[",;\t\r\n]/;

function textCell(text: string): string {
  if (PLAIN_TEXT.test(text)) return text;
  const guarded = guard(text);
  return NEEDS_QUOTES.test(guarded) ? `"${guarded.replaceAll('"', '""')}"` : guarded;
}

/** One table, with a column for each property that any of the classes has. Collections and objects are JSON. */
export async function* writeCsv(
  snapshot: Snapshot,
  types: readonly ClassType[],
  withType: boolean,
): AsyncGenerator<string | Buffer> {
  const names = [...new Set(types.flatMap(({ properties }) => [...properties.keys()]))];
  yield `${['@id', ...(withType ? ['@type'] : []), ...names].map(textCell).join()}\n`;
  for (const type of types) {
    const typeCell = withType ? `,${textCell(type.name)}` : '';
    const cells = names.map((name) => cellOf(type.properties.get(name)));
    yield* writeRows(snapshot, type, { opening: (id) => textCell(id) + typeCell, cells, closing: '\n' });
  }
}

function cellOf(property: Property | undefined): Cell {
  const present = (json: unknown): string => {
    const { many, datatype } = property!;
    if (many || datatype.family === 'json' || typeof json === 'object')
      return `,${textCell(stringify(json)!)}`;
    return `,${datatype.family === 'number' ? String(json) : textCell(String(json))}`;
  };
  return { property, present, absent: ',', around: [',', ''], aroundText: [',', ''] };
}
