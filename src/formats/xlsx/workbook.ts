import { posix } from 'node:path';
import type { Zip } from '../archive/zip.js';
import { fileError, overLimit } from '../input/file-error.js';
import type { Reading } from '../reading.js';
import { type NumberStyle, numberStyle } from './number-styles.js';
import { type Attributes, DAMAGED, parsing, RichText, unescaped, type XmlHandlers } from './xml.js';

/** The limit on the shared strings, which are the only part of a workbook that is held in memory. */
const MAX_STRINGS = 1024 * 2 ** 20;

export interface Worksheet {
  readonly title: string;
  readonly path: string;
  readonly hidden: boolean;
}

/** What the sheets of a workbook share. */
export interface Workbook {
  readonly zip: Zip;
  readonly sheets: readonly Worksheet[];
  readonly strings: readonly string[];
  readonly styles: readonly NumberStyle[];
}

interface Relation {
  readonly id?: string;
  readonly type: string;
  readonly path: string;
}

type Parse = (path: string | undefined, handlers: XmlHandlers) => Promise<void>;

/**
 * Reads the parts of a workbook with a ZIP reader, an XML parser and a library of number formats. The libraries
 * that do it all either hold every cell in memory and drop the formats, so that a time of day becomes a day in
 * 1899 and `00501` becomes 501, or need a file with a path.
 */
export async function readWorkbook(zip: Zip, { advance }: Reading): Promise<Workbook> {
  const { name } = zip.file;
  zip.reserve(zip.paths.filter((path) => /\.(?:xml|rels)$/i.test(path)));
  const parse: Parse = async (path, handlers) => {
    if (path === undefined) return;
    for (const chunks = parsing(zip, path, handlers); !(await chunks.next()).done;) await advance(name, 0);
  };
  const main = pathOf('officeDocument', await relationsOf('', zip, parse));
  if (!main || !/workbook[^/]*\.xml$/i.test(main)) {
    const what = main?.endsWith('.bin') ? 'a binary workbook (.xlsb)' : 'an Office file, but not a workbook';
    throw fileError(name, undefined, `It is ${what}. Save its tables as .xlsx or CSV.`);
  }
  const relations = await relationsOf(main, zip, parse);

  const sheets: Worksheet[] = [];
  let from1904 = false;
  await parse(main, {
    open(element, attributes) {
      if (element === 'workbookPr') from1904 ||= ['1', 'true'].includes(attributes.date1904 ?? '');
      if (element !== 'sheet') return;
      const [, id] = Object.entries(attributes).find(([key]) => key.endsWith(':id')) ?? [];
      const relation = relations.find((each) => each.id === id);
      const title = unescaped(attributes.name ?? '');
      if (!relation) throw fileError(name, undefined, `${DAMAGED} (the sheet ${title} is missing).`);
      if (relation.type === 'worksheet')
        sheets.push({ title, path: relation.path, hidden: /hidden/i.test(attributes.state ?? '') });
    },
  });

  const stringsPath = pathOf('sharedStrings', relations);
  if (stringsPath && zip.sizeOf(stringsPath) > MAX_STRINGS)
    throw overLimit(name, 'Its text is past the limit of 1 GiB. Save it as CSV.');
  const formats = await readFormats(pathOf('styles', relations), parse);
  return {
    zip,
    sheets,
    strings: await readStrings(stringsPath, parse),
    styles: formats.map((format) => numberStyle(format, from1904)),
  };
}

const pathOf = (type: string, relations: readonly Relation[]): string | undefined =>
  relations.find((relation) => relation.type === type)?.path;

/** The parts that a part refers to, and that are there. Their names may differ in case. */
async function relationsOf(part: string, zip: Zip, parse: Parse): Promise<Relation[]> {
  const paths = new Map(zip.paths.map((path) => [path.toLowerCase(), path]));
  const find = (target: string): string | undefined =>
    paths.get(posix.resolve('/', posix.dirname(part), target).slice(1).toLowerCase());
  const relations: Relation[] = [];
  await parse(find(`_rels/${posix.basename(part)}.rels`), {
    open(_, { Id: id, Type = '', Target }: Attributes) {
      const path = Target && /\.(?:xml|bin)$/i.test(Target) && find(Target);
      if (path) relations.push({ id, type: posix.basename(Type), path });
    },
  });
  return relations;
}

async function readStrings(path: string | undefined, parse: Parse): Promise<string[]> {
  const strings: string[] = [];
  const rich = new RichText();
  await parse(path, {
    open: (element) => rich.see(element, true),
    text: (text) => rich.add(text),
    close: (element) => (element === 'si' ? strings.push(rich.take()) : rich.see(element, false)),
  });
  return strings;
}

/** The number format of each style of cell: its pattern, or the number of one that is built in. */
async function readFormats(path: string | undefined, parse: Parse): Promise<(string | number)[]> {
  const patterns = new Map<number, string | undefined>();
  const ids: number[] = [];
  let list = '';
  await parse(path, {
    open(element, { numFmtId = '0', formatCode }) {
      if (element === 'numFmts' || element === 'cellXfs') list = element;
      else if (element === 'numFmt' && list === 'numFmts') patterns.set(Number(numFmtId), formatCode);
      else if (element === 'xf' && list === 'cellXfs') ids.push(Number(numFmtId));
    },
    close(element) {
      if (element === list) list = '';
    },
  });
  return (ids.length > 0 ? ids : [0]).map((id) => patterns.get(id) ?? id);
}
