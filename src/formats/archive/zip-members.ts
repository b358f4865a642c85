import { basename } from 'node:path';
import { unzipped } from '../input/bytes.js';
import { fileError } from '../input/file-error.js';
import type { Input } from '../types.js';
import { checkHasNoLog, mayBeData, NO_DATA, reasonToSkip, skipped } from '../input/members.js';
import type { Note } from '../reading.js';
import type { Scratch } from '../input/scratch.js';
import type { Zip } from './zip.js';

/** The data files of an archive, at any depth, named as if it were a folder. */
export async function membersOf(zip: Zip, scratch: Scratch, note: Note): Promise<Input[]> {
  const { name: archive, allowance } = zip.file;
  checkHasNoLog(archive, zip.paths);
  const paths = zip.paths.filter(mayBeData).sort();
  zip.reserve(paths);
  const members: Input[] = [];
  for (const path of paths) {
    const name = `${archive}/${path}`;
    // A server needs more rights for an import that has a schema, and it checked them before this was unpacked.
    if (basename(path) === 'schema.json')
      throw fileError(name, undefined, 'A schema is not read from an archive. Unpack it first.');
    const member = { name, open: () => zip.read(path) };
    const reason = zip.sizeOf(path) === 0 ? 'It is empty' : await reasonToSkip(member);
    if (reason) {
      note(skipped(name, reason));
      continue;
    }
    const { bytes, isGzip, close } = await unzipped(member);
    members.push(isGzip ? { name, open: await scratch.keep(allowance.spending(bytes)) } : member);
    await close();
  }
  for (const path of zip.paths.filter((each) => /\.zip$/i.test(each) && !each.startsWith('__MACOSX/')))
    note(skipped(`${archive}/${path}`, 'It is an archive within an archive'));
  if (members.length === 0) throw fileError(archive, undefined, `The archive has ${NO_DATA}.`);
  return members;
}
