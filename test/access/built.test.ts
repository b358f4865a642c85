// The command line and the query threads run the built package.
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { beforeAll, expect, onTestFinished, test } from 'vitest';
import { callerData, owner } from '../../dist/caller.js';
import { openStore } from '../../dist/index.js';
import { DEFAULT_LIMITS } from '../../dist/limits.js';
import { Thread } from '../../dist/server/threads/thread.js';
import { meanwhile } from '../graph/support/cli.js';
import { eventually } from '../server/support.js';
import { commit, openGraph, tempFolder } from '../support/stores.js';
import { ADA, BOB, DOCUMENTS, RULES, schemaWith } from './support.js';

const folder = tempFolder();
beforeAll(async () => {
  const graph = await openGraph(folder);
  await commit(graph, { schema: schemaWith(RULES), put: DOCUMENTS });
  await graph.close();
});

test("a thread answers each caller as the store's own thread does, whoever asked before", async () => {
  const store = await openStore(folder);
  onTestFinished(() => store.close());
  const faults = [];
  const start = { limits: DEFAULT_LIMITS, schemaOptions: {} };
  const thread = new Thread({ graph: store.graph, start, report: (error) => faults.push(error) });
  await eventually(() => thread.isReady).toBe(true);
  const query = '{ bookings { totalCount nodes { id owner { name } spare { name } speakers { name } } } }';
  const counts = [];
  for (const claims of [undefined, ADA, BOB, ADA, undefined]) {
    const job = { params: { query }, caller: callerData(owner(undefined, claims)), commit: 1 };
    const answer = JSON.parse((await thread.run(job, new AbortController().signal)).text);
    expect(answer).toEqual(await store.query(query, claims && { claims }));
    counts.push(answer.data.bookings.totalCount);
  }
  expect([counts, faults]).toEqual([[3, 2, 1, 2, 3], []]);
});

test('the command line prints the schema of a role, tries claims, and checks rules', async () => {
  const run = (...args) => meanwhile([...args, '--store', folder]);
  const sdl = String((await run('sdl', '--role', 'anonymous')).stdout);
  expect([/^type Room /m.test(sdl), sdl.includes('Booking')]).toEqual([true, false]);
  const { stdout } = await run('query', '{ bookings { totalCount } }', '--claims', JSON.stringify(BOB));
  expect(JSON.parse(stdout)).toEqual({ data: { bookings: { totalCount: 1 } } });

  const schema = join(tempFolder(), 'schema.json');
  writeFileSync(schema, JSON.stringify(schemaWith({ Room: { member: { read: { where: { opn: {} } } } } })));
  expect(await run('import', '--schema', schema)).toMatchObject({
    status: 1,
    stderr: expect.stringContaining('"access.member.read.where" has no field "opn". Did you mean "open"?'),
  });
});
