import { createWriteStream } from 'node:fs';
import { rename, rm, stat } from 'node:fs/promises';
import { pipeline } from 'node:stream/promises';
import { Command } from 'commander';
import { badInput, type ErrorCode, MeanwhileError, quote } from '../../errors.js';
import { type Bytes, checked } from '../../graph/maintenance/archive.js';
import { backup } from '../../graph/maintenance/backup.js';
import { describeLocation } from '../../storage/location.js';
import { print, say, storeOption, withStore } from '../options.js';

interface Options {
  readonly store?: string;
  readonly url?: string;
}

async function* download(server: string): Bytes {
  const { MEANWHILE_TOKEN: token } = process.env;
  const url = URL.parse(`${server.replace(/(\/graphql|\/backup)?\/*$/, '')}/backup`);
  if (!url?.protocol.startsWith('http') || url.username || url.password) {
    throw badInput('--url must be like http://127.0.0.1:4000. A token goes in MEANWHILE_TOKEN.');
  }
  try {
    const response = await fetch(url, { headers: token ? { authorization: `Bearer ${token.trim()}` } : {} });
    if (!response.ok) throw await refusalIn(response);
    yield* response.body ?? [];
  } catch (error) {
    if (error instanceof MeanwhileError) throw error;
    // Only the cause is shown, since an error about a header would quote the token.
    const reason = ((error as Error).cause as Error | undefined)?.message ?? 'the request could not be made';
    throw new MeanwhileError(
      'STORAGE_ERROR',
      `The backup from ${describeLocation(server)} failed: ${reason}.`,
    );
  }
}

async function refusalIn(response: Response): Promise<MeanwhileError> {
  const body = (await response.json().catch(() => undefined)) as
    { errors?: { message: string; extensions?: { code?: ErrorCode } }[] } | undefined;
  const { message = '', extensions } = body?.errors?.[0] ?? {};
  return new MeanwhileError(
    extensions?.code ?? 'STORAGE_ERROR',
    `The server answered ${response.status}. ${message}`.trim(),
  );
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
    const { syscall, message } = error as NodeJS.ErrnoException;
    throw syscall ? badInput(`${quote(file)} cannot be written: ${message.split(',')[0]}.`) : error;
  }
  say(`Wrote ${file}.`);
}

export const backupCommand = new Command('backup')
  .description('copy a store, with all its history, to one file')
  .argument('[file]', 'the file to write, or - for standard output', '-')
  .addOption(storeOption())
  .option('--url <server>', 'take the backup from a running server, sending MEANWHILE_TOKEN')
  .action(async (file: string, { store: location, url }: Options, command: Command) => {
    if (url ? command.getOptionValueSource('store') === 'cli' : !location)
      throw badInput('Give either --store or --url.');
    if (file === '-' && process.stdout.isTTY)
      throw badInput('A backup is not text. Name a file to write it to.');
    if (url) await save(checked(download(url)), file);
    else await withStore(location!, async ({ graph }) => save(backup(await graph.read()), file));
  });
