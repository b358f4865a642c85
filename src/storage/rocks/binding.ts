/**
 * Two packages bind RocksDB. `@nxtedition/rocksdb` runs on Node.js 20, but on only two platforms.
 * `@harperfast/rocksdb-js` runs on eight, from Node.js 22.18. The second has a newer RocksDB, which writes tables
 * that the first cannot read. So a folder that the second has opened must always be opened with the second.
 */
import { existsSync, readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { badInput, MeanwhileError, quote } from '../../errors.js';
import type { Address } from '../port.js';
import type { BindingName, Database, DatabaseReader, Sizes } from './database.js';
import { HarperfastDatabase, HarperfastReader, loadHarperfast } from './harperfast.js';
import { loadNxtedition, NxteditionDatabase, NxteditionReader } from './nxtedition.js';

const LOADERS = { nxtedition: loadNxtedition, harperfast: loadHarperfast };

/** The newest format of table that `@nxtedition/rocksdb` reads. */
const OLDER_TABLES = 6;

/**
 * Reads the table format from RocksDB's record of the folder's last options. That file has no checksum, so two of its
 * lines must agree.
 */
function hasNewerTables(folder: string): boolean {
  const records = existsSync(join(folder, 'CURRENT')) ? readdirSync(folder) : [];
  return records
    .filter((name) => /^OPTIONS-\d+$/.test(name))
    .map((name) => readFileSync(join(folder, name), 'utf8'))
    .some(
      (text) =>
        Number(/^ *format_version=(\d+)/m.exec(text)?.[1]) > OLDER_TABLES &&
        /^ *rocksdb_version=\d\d\./m.test(text),
    );
}

function candidates(): BindingName[] {
  const named = process.env.MEANWHILE_ROCKSDB;
  if (!named) return ['nxtedition', 'harperfast'];
  if (named === 'nxtedition' || named === 'harperfast') return [named];
  throw badInput(`MEANWHILE_ROCKSDB is ${quote(named)}. It can be "nxtedition" or "harperfast".`);
}

/** The first binding that loads here and can read the folder. */
export function chooseBinding(folder: string): BindingName {
  const isNewer = hasNewerTables(folder);
  let cause: unknown;
  for (const name of candidates().filter((each) => !isNewer || each === 'harperfast')) {
    try {
      LOADERS[name]();
      return name;
    } catch (error) {
      cause = error;
    }
  }
  const install = 'Install Meanwhile with Node.js 22.18 or later';
  if (isNewer) {
    const message =
      `The store ${quote(folder)} needs the newer RocksDB of @harperfast/rocksdb-js, which was not loaded. ` +
      `${install}, or back the store up where it was written and restore it here.`;
    throw new MeanwhileError('STORE_FORMAT', message, [], { cause });
  }
  const message =
    `A folder store needs RocksDB, which could not be loaded on ${process.platform} ${process.arch} ` +
    `with Node.js ${process.versions.node}. ${install}, which adds binaries for Windows, macOS and Linux. ` +
    'Or use a postgres:// URL as the store, or run in a linux/amd64 container.';
  throw new MeanwhileError('STORAGE_ERROR', message, [], { cause });
}

export async function openDatabase(binding: BindingName, folder: string, sizes: Sizes): Promise<Database> {
  const database = new (binding === 'nxtedition' ? NxteditionDatabase : HarperfastDatabase)(folder, sizes);
  await database.open();
  return database;
}

export async function attachDatabase(address: Address): Promise<DatabaseReader> {
  return address.binding === 'nxtedition'
    ? NxteditionReader.attach(address.pointer)
    : HarperfastReader.attach(address.folder);
}
