// Runs the benchmark. docs/performance.md has the method and the options.
import { chmodSync, mkdtempSync, rmSync } from 'node:fs';
import { availableParallelism, cpus, tmpdir } from 'node:os';
import { join } from 'node:path';
import { parseArgs } from 'node:util';
import { againstPeer, atScale } from './suites.js';

const { values, positionals } = parseArgs({
  allowPositionals: true,
  allowNegative: true,
  options: {
    rows: { type: 'string', default: '1000000' },
    seconds: { type: 'string', default: '1' },
    only: { type: 'string' },
    peer: { type: 'boolean', default: true },
  },
});
const settings = {
  ...values,
  rows: Number(values.rows),
  load: { clients: 8, seconds: Number(values.seconds), rounds: 3 },
};

const SUITES = {
  even: (folder) => againstPeer(folder, settings),
  bursty: (folder) => againstPeer(folder, { ...settings, bursty: true }),
  scale: (folder) => atScale(folder, settings),
};
const unknown = positionals.find((name) => !Object.hasOwn(SUITES, name));
if (unknown)
  throw new Error(`There is no suite "${unknown}". Choose from ${Object.keys(SUITES).join(', ')}.`);

const folder = mkdtempSync(join(tmpdir(), 'meanwhile-bench-'));
// PostgreSQL may run as another user, and reads the CSV files itself.
chmodSync(folder, 0o755);
process
  .on('exit', () => rmSync(folder, { recursive: true, force: true, maxRetries: 5 }))
  .on('SIGINT', () => process.exit(130));

console.log(`Node ${process.versions.node}, ${availableParallelism()} cores of ${cpus()[0].model}.`);
for (const name of positionals.length > 0 ? positionals : ['even', 'bursty'])
  await SUITES[name](join(folder, name));
process.exit();
