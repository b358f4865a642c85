// The part of the suite that times whole-store work from the command line: export, backup, restore and verify.
import { closeSync, openSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { findBinaries } from '../../postgres-programs.js';
import { CLI, command } from '../gateway.js';
import { measure } from '../processes.js';
import { ratio, row, table } from '../report.js';

/** The seconds that a program takes to write its output to a file. */
async function timeOutput(file, program, ...args) {
  const output = openSync(file, 'w');
  const { seconds } = await measure(program, args, { stdio: ['ignore', output, 'pipe'] });
  closeSync(output);
  return seconds;
}

async function timePostgres(setting, file) {
  const { pool, url, urlOf } = await setting.tables();
  const program = (name) => join(findBinaries(), name);
  const copy = await timeOutput(
    file,
    program('psql'),
    url,
    '-c',
    'COPY trips TO STDOUT (FORMAT csv, HEADER)',
  );
  const backup = await timeOutput(file, program('pg_dump'), '-Fc', url);
  await pool.query('DROP DATABASE IF EXISTS restored');
  await pool.query('CREATE DATABASE restored');
  const restore = (await measure(program('pg_restore'), ['--jobs=2', '-d', urlOf('restored'), file])).seconds;
  await pool.query('DROP DATABASE restored');
  return { copy, backup, restore };
}

export async function bulk(setting, { peer }) {
  const { location, seconds: importing } = await setting.store();
  const [file, restored] = ['output', 'restored'].map((name) => join(setting.folder, name));
  rmSync(restored, { recursive: true, force: true });
  const theirs = peer ? await timePostgres(setting, file) : {};
  const exported = (format) =>
    timeOutput(
      file,
      process.execPath,
      CLI,
      'export',
      '--store',
      location,
      '--class=Trip',
      '--format',
      format,
    );
  const compare = (name, ours, against, seconds) => row(name, ours, against, seconds, ratio(seconds, ours));

  table(`${setting.title}: whole-store work, s`, 'Work', 'Meanwhile', 'Against', 'Its time', 'Ratio');
  const csv = await exported('csv');
  compare('export as CSV', csv, 'COPY TO', theirs.copy);
  compare('export as JSON Lines', await exported('jsonl'), 'the CSV', csv);
  rmSync(file);
  compare('backup', (await command('backup', location, file)).seconds, 'pg_dump -Fc', theirs.backup);
  compare('restore', (await command('restore', restored, file)).seconds, 'pg_restore', theirs.restore);
  compare('verify', (await command('verify', restored)).seconds, 'the import', importing);
  for (const path of [file, restored]) rmSync(path, { recursive: true });
}
