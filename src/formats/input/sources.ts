import { createReadStream } from 'node:fs';
import { readdir, stat } from 'node:fs/promises';
import { basename, dirname, join } from 'node:path';
import { getSystemErrorMap } from 'node:util';
import { badInput } from '../../errors.js';
import type { Note } from '../reading.js';
import type { ImportSource, Input } from '../types.js';
import { fileError } from './file-error.js';
import { checkHasNoLog, mayBeData, NO_DATA, reasonToSkip, skipped } from './members.js';

export interface Sources {
  readonly data: ImportSource[];
  readonly schema?: ImportSource;
  /** What was left out of folders that could have been taken for data. */
  readonly notes?: readonly string[];
}

/** Whether it is a stand-in such as `<stdin>`, which says nothing of what the file holds. */
export const isNameless = (name: string): boolean => /^<.*>$/.test(name);

/**
 * In a folder that has CSV, JSON or RDF files, a workbook or a text file is usually their source or their notes, and
 * not more data.
 */
const PLAIN = /\.(?:[ct]sv|jsonl?|ndjson|ttl|trig|n[tq])(?:\.gz)?$/i;

export function inputOf(source: ImportSource): Input {
  if (typeof source !== 'string') return source;
  return {
    name: source,
    async *open() {
      try {
        yield* createReadStream(source);
      } catch (error) {
        throw unreadable(source, error);
      }
    },
  };
}

/** Puts a folder's data files in its place. A file named `schema.json` is the schema, and not data. */
export async function listSources(sources: readonly ImportSource[]): Promise<Sources> {
  const notes: string[] = [];
  const all: ImportSource[] = [];
  for (const source of sources) all.push(...(await filesIn(source, (note) => notes.push(note))));
  const sdl = all.map((source) => inputOf(source).name).find((name) => /\.(?:graphqls?|gql)$/i.test(name));
  if (sdl) throw fileError(sdl, undefined, 'It is a schema, not data. Give it with --schema.');
  const [schema, second] = all.filter((source) => basename(inputOf(source).name) === 'schema.json');
  if (second) throw fileError(inputOf(second).name, undefined, 'An import takes one schema.json at most.');
  return { data: all.filter((source) => source !== schema), schema, notes };
}

async function filesIn(source: ImportSource, note: Note): Promise<ImportSource[]> {
  if (typeof source !== 'string') {
    if (typeof source?.name === 'string' && typeof source.open === 'function') return [source];
    throw badInput('A source of import() must be a path, or an object with a "name" and a function "open".');
  }
  let names: string[];
  try {
    if (!(await stat(source)).isDirectory()) return [source];
    names = await pathsUnder(source, '', note);
  } catch (error) {
    throw unreadable(source, error);
  }
  checkHasNoLog(source, names);
  names = names.filter(mayBeData).sort();
  const plainFolders = new Set(
    names.filter((name) => PLAIN.test(name) && name !== 'schema.json').map(dirname),
  );
  const paths: string[] = [];
  for (const name of names) {
    const path = join(source, name);
    const reason = await reasonToSkip(inputOf(path));
    if (plainFolders.has(dirname(name)) && !PLAIN.test(name)) {
      if (!reason)
        note(`${path}: The folder has CSV, JSON or RDF files, so it was left out. Name it to import it.`);
    } else if (reason) note(skipped(path, reason));
    else paths.push(path);
  }
  if (paths.length === 0) throw fileError(source, undefined, `The folder has ${NO_DATA}.`);
  return paths;
}

/** The files in a folder and its subfolders. A link to a folder is not followed, since it could lead in a circle. */
async function pathsUnder(root: string, folder: string, note: Note): Promise<string[]> {
  const paths: string[] = [];
  for (const entry of await readdir(join(root, folder), { withFileTypes: true })) {
    const path = join(folder, entry.name);
    if (entry.name.startsWith('.') || entry.name === 'node_modules') continue;
    const isLinkedFolder =
      entry.isSymbolicLink() && (await stat(join(root, path)).catch(() => undefined))?.isDirectory();
    if (isLinkedFolder) note(skipped(join(root, path), 'It is a link to a folder'));
    else if (!entry.isDirectory()) paths.push(path);
    else for (const inner of await pathsUnder(root, path, note)) paths.push(inner);
  }
  return paths;
}

function unreadable(path: string, error: unknown): unknown {
  const reason = getSystemErrorMap().get((error as NodeJS.ErrnoException).errno ?? 0)?.[1];
  return reason ? fileError(path, undefined, `It cannot be read: ${reason}.`) : error;
}
