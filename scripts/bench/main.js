// Runs the benchmark. docs/performance.md has the method and the options.
import { chmodSync, mkdtempSync, rmSync } from 'node:fs';
import { availableParallelism, cpus, tmpdir } from 'node:os';
import { join, resolve } from 'node:path';
import { parseArgs } from 'node:util';
import { periods } from './periods.js';
import { rules } from './rules.js';
import { againstPeer, atScale } from './suites.js';
import { formats } from './trips/formats.js';
import { PARTS, trips, tripsAtScale } from './trips/suites.js';
import { validTime } from './valid-time.js';

const { values, positionals } = parseArgs({
  allowPositionals: true,
  allowNegative: true,
  options: {
    rows: { type: 'string', default: '1000000' },
    'postgres-rows': { type: 'string' },
    seconds: { type: 'string', default: '1' },
    only: { type: 'string' },
    parts: { type: 'string', default: PARTS.join() },
    keep: { type: 'string' },
    peer: { type: 'boolean', default: true },
  },
});
const settings = {
  ...values,
  rows: Number(values.rows),
  // Filling a PostgreSQL store with every row would take as long as the rest of the suite.
  postgresRows: Math.ceil(values['postgres-rows'] ?? values.rows / 10),
  parts: values.parts.split(','),
  load: { clients: 8, seconds: Number(values.seconds), rounds: 3 },
};

const SUITES = {
  trips: (folder) => trips(resolve(values.keep ?? folder), settings),
  formats: (folder) => formats(resolve(values.keep ?? folder), settings),
  'trips-scale': (folder) => tripsAtScale(resolve(values.keep ?? folder), settings),
  even: (folder) => againstPeer(join(folder, 'even'), settings),
  bursty: (folder) => againstPeer(join(folder, 'bursty'), { ...settings, bursty: true }),
  scale: (folder) => atScale(join(folder, 'scale'), settings),
  rules: (folder) => rules(join(folder, 'rules'), settings),
  periods: (folder) => periods(join(folder, 'periods'), settings),
  valid: (folder) => validTime(join(folder, 'valid'), settings),
};

function checkNames(noun, given, known) {
  const unknown = given.find((name) => !known.includes(name));
  if (unknown !== undefined)
    throw new Error(`There is no ${noun} "${unknown}". Choose from ${known.join(', ')}.`);
}
checkNames('suite', positionals, Object.keys(SUITES));
checkNames('part', settings.parts, PARTS);

const folder = mkdtempSync(join(tmpdir(), 'meanwhile-bench-'));
// PostgreSQL may run as another user, and reads the CSV files itself.
chmodSync(folder, 0o755);
process
  .on('exit', () => rmSync(folder, { recursive: true, force: true, maxRetries: 5 }))
  .on('SIGINT', () => process.exit(130));

console.log(`Node ${process.versions.node}, ${availableParallelism()} cores of ${cpus()[0].model}.`);
for (const name of positionals.length > 0 ? positionals : ['trips', 'even', 'bursty'])
  await SUITES[name](folder);
process.exit();
