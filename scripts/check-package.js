// Installs the package as a user would, from a packed file and from a git URL, and uses it. The packed file has
// the last build, and the git URL has HEAD.
import assert from 'node:assert/strict';
import { execFileSync } from 'node:child_process';
import { mkdirSync, mkdtempSync, readdirSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join, resolve } from 'node:path';
import { pathToFileURL } from 'node:url';

const PROGRAM = `
import type { TypedDocumentNode } from '@graphql-typed-document-node/core';
import { parse } from 'graphql';
import { openStore } from 'meanwhile';

const store = await openStore('db');
type Counted = { events: { totalCount: number } };
const named: TypedDocumentNode<Counted, { name: string }> = parse(
  'query ($name: String!) { events(where: { name: { eq: $name } }) { totalCount } }',
);
const { data } = await store.query(named, { variables: { name: 'lunch' } });
async function onlyCompiled(): Promise<Counted | null | undefined> {
  // @ts-expect-error The variables are required.
  await store.query(named);
  // @ts-expect-error A name is text.
  await store.subscribe(named, { variables: { name: 1 } });
  // @ts-expect-error The data has no such field.
  void data?.events.nodes;
  await store.query(parse('{ __typename }'), { variables: { any: 1 } });
  return (await store.query<Counted>('{ events { totalCount } }')).data;
}
const server = await store.serve({ port: 0, plugins: [{ onExecute: ({ args }) => void args }] });
console.log(data?.events.totalCount, (await fetch(server.url)).status);
await server.close();
await store.close();
`;

/** @param {string} cwd @param {string} program @param {string[]} args */
const run = (cwd, program, ...args) =>
  execFileSync(program, args, { cwd, encoding: 'utf8', stdio: ['ignore', 'pipe', 'inherit'] });
const root = mkdtempSync(join(tmpdir(), 'meanwhile-package-'));

/** @param {string} name @param {string} source @param {string} compiler */
function check(name, source, compiler) {
  const folder = join(root, name);
  mkdirSync(folder);
  writeFileSync(join(folder, 'package.json'), '{"type": "module"}');
  writeFileSync(
    join(folder, 'events.csv'),
    'name,start,end\nlunch,2025-01-01T12:00:00Z,2025-01-01T13:00:00Z\n',
  );
  writeFileSync(join(folder, 'program.ts'), PROGRAM);
  run(
    folder,
    'npm',
    'install',
    '--loglevel=error',
    '--prefer-offline',
    '--no-audit',
    '--no-fund',
    source,
    '@types/node@20',
  );

  /** @param {string[]} args */
  const meanwhile = (...args) =>
    run(folder, join(folder, 'node_modules/.bin/meanwhile'), ...args, '--store', 'db');
  meanwhile('import', 'events.csv');
  const answer = meanwhile(
    'query',
    '{ span(input: {at: "2025-01-01T12:30:00Z"}) { during { events { nodes { name } } } } }',
  );
  assert.deepEqual(JSON.parse(answer).data.span.during.events.nodes, [{ name: 'lunch' }]);

  run(
    folder,
    process.execPath,
    resolve('node_modules', compiler, 'bin/tsc'),
    '--strict',
    '--module',
    'nodenext',
    '--types',
    'node',
    'program.ts',
  );
  assert.equal(run(folder, process.execPath, 'program.js').trim(), '1 200');
  console.log(`Installed from ${name}, it imports, answers a query and serves its page.`);
}

try {
  // Building again would change files that the tests may be reading.
  run('.', 'npm', 'pack', '--ignore-scripts', '--loglevel=error', '--pack-destination', root);
  // The declarations must suit TypeScript 6 and 7.
  check('tarball', join(root, readdirSync(root)[0]), 'typescript');
  check('git', `git+${pathToFileURL(resolve('.'))}`, '@typescript/native');
} finally {
  rmSync(root, { recursive: true, force: true });
}
