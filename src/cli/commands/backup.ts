import { createWriteStream } from 'node:fs';
import { rename, rm, stat } from 'node:fs/promises';
import { pipeline } from 'node:stream/promises';
import { Command } from 'commander';
import { badInput, quote } from '../../errors.js';
import { reasonOf } from '../../formats/input/file-error.js';
import { type Bytes, checked } from '../../graph/maintenance/archive.js';
import { backup } from '../../graph/maintenance/backup.js';
import { storeOption } from '../options.js';
import { print, say } from '../output.js';
import { withGraph } from '../with-store.js';
import { callServer, checkStoreOrUrl, urlOption } from '../remote.js';

interface Options {
  readonly store?: string;
  readonly url?: string;
}

/** A file takes its name only once it is whole and on disk, so a failure never spoils an earlier backup. */
async function save(bytes: Bytes, file: string): Promise<void> {
  if (file === '-') return print(bytes);
  const partial = `${file}.${process.pid}.partial`;
  try {
    // A pipe or a device is written to, not replaced.
    if ((await stat(file).catch(() => undefined))?.isFile() === false)
      return await pipeline(bytes, createWriteStream(file));
    await pipeline(bytes, createWriteStream(partial, { flush: true }));
    await rename(partial, file);
  } catch (error) {
    await rm(partial, { force: true }).catch(() => undefined);
    const { syscall } = error as NodeJS.ErrnoException;
    throw syscall ? badInput(`${quote(file)} cannot be written: ${reasonOf(error)}.`) : error;
  }
  say(`Wrote ${file}.`);
}

export const backupCommand = new Command('backup')
  .description('copy a store, with all its history, to one file')
  .argument('[file]', 'the file to write, or - for standard output', '-')
  .addOption(storeOption())
  .addOption(urlOption())
  .action(async (file: string, { store: location, url }: Options, command: Command) => {
    checkStoreOrUrl(command);
    if (file === '-' && process.stdout.isTTY)
      throw badInput('A backup is not text. Name a file to write it to.');
    if (url) await save(checked(callServer(url, '/backup')), file);
    else await withGraph(location!, async (graph) => save(backup(await graph.read()), file));
  });
