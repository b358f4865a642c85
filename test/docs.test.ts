import { execFile } from 'node:child_process';
import {
  cpSync,
  existsSync,
  mkdirSync,
  readdirSync,
  readFileSync,
  symlinkSync,
  writeFileSync,
} from 'node:fs';
import { delimiter, dirname, join, resolve } from 'node:path';
import { promisify } from 'node:util';
import { beforeAll, expect, test } from 'vitest';
import { SAMPLE_QUERY } from '../src/example/questions.js';
import { openStore } from '../src/index.js';
import { tempFolder } from './support/stores.js';

/**
 * Each page runs from top to bottom in a folder of its own, which starts with `examples` and a store `demo`.
 * `sh` and `js` blocks are run, and a block with `title=` is saved as that file. A `graphql` block runs on the store
 * that was named last, and a `json` block straight after it is part of its data. One straight after an `sh` block is
 * part of what that printed. Other languages are only shown.
 */
const PAGES = ['README.md', ...readdirSync('docs').map((name) => `docs/${name}`)].filter((name) =>
  name.endsWith('.md'),
);
const NEVER_ENDS = /^(npm |(npx )?meanwhile (serve|demo)\b).*$/gm;

const demo = tempFolder();
beforeAll(async () => {
  const store = await openStore(demo);
  await store.import('examples/operations');
  await store.close();
});

function workplace() {
  const folder = tempFolder();
  const filter = (path) => !path.endsWith('node_modules');
  cpSync('examples', join(folder, 'examples'), { recursive: true, filter });
  cpSync(demo, join(folder, 'demo'), { recursive: true });
  mkdirSync(join(folder, 'node_modules/.bin'), { recursive: true });
  symlinkSync(resolve('.'), join(folder, 'node_modules/meanwhile'));
  for (const name of ['terminusdb', '@envelop', '@opentelemetry'])
    symlinkSync(resolve('node_modules', name), join(folder, 'node_modules', name));
  symlinkSync(resolve('dist/cli/main.js'), join(folder, 'node_modules/.bin/meanwhile'));
  return folder;
}

async function ask(location, query, operationName?) {
  const store = await openStore(location, { create: false });
  const stream = query.startsWith('subscription') ? await store.subscribe(query) : undefined;
  const response = stream ? (await stream.next()).value : await store.query(query, { operationName });
  await stream?.return();
  await store.close();
  expect(response.errors, query).toBeUndefined();
  return response.data;
}

test.each(PAGES)('the examples in %s run, and its links lead somewhere', async (page) => {
  const text = readFileSync(page, 'utf8');
  const cwd = workplace();
  const env = { ...process.env, PATH: join(cwd, 'node_modules/.bin') + delimiter + process.env.PATH };
  const run = (program, ...args) => promisify(execFile)(program, args, { cwd, env, timeout: 60_000 });
  let [store, data, dataEnds] = ['demo', undefined, -1];
  for (const { 0: block, 1: language, 2: file, 3: code, index } of text.matchAll(
    /^```(\w+)(?: title=(\S+))?\n(.*?)^```\n*/gms,
  )) {
    if (file) writeFileSync(join(cwd, file), code);
    else if (language === 'js') await run(process.execPath, '--input-type=module', '--eval', code);
    else if (language === 'json' && index === dataEnds) expect(data).toMatchObject(JSON.parse(code));
    else if (language === 'graphql')
      [data, dataEnds] = [await ask(join(cwd, store), code), index + block.length];
    else if (language === 'sh') {
      const { stdout } = await run(
        'bash',
        '-eo',
        'pipefail',
        '-c',
        code.replace(NEVER_ENDS, '').replaceAll('npx meanwhile', 'meanwhile'),
      );
      const end = index + block.length;
      if (text.startsWith('```json\n', end)) [data, dataEnds] = [JSON.parse(stdout), end];
      store = [...code.matchAll(/--store (\S+)/g)].at(-1)?.[1] ?? store;
    }
  }

  const anchors = (path) =>
    [...readFileSync(path, 'utf8').matchAll(/^#+ (.*)/gm)].map(([, title]) =>
      title
        .toLowerCase()
        .replace(/[^\w -]/g, '')
        .replaceAll(' ', '-'),
    );
  const broken = [
    ...text.replace(/```.*?```|`.*?`/gs, '').matchAll(/\]\((?!https?:)([^)#]*)(?:#([^)]*))?\)/g),
  ].filter(([, target, anchor]) => {
    const path = target ? join(dirname(page), target) : page;
    return !existsSync(path) || (anchor && !anchors(path).includes(anchor));
  });
  expect(broken.map(([link]) => link)).toEqual([]);
});

test('the questions that GraphiQL opens on have answers', async () => {
  const { incident } = await ask(demo, SAMPLE_QUERY, 'AroundAnIncident');
  expect(incident.when.intersects.deployments.nodes).toContainEqual(
    expect.objectContaining({ rolledBack: true }),
  );
  expect(incident.when.intersects.shifts.nodes).not.toEqual([]);
  const { incidents } = await ask(demo, SAMPLE_QUERY, 'ActiveInAWindow');
  expect(incidents.nodes.filter(({ resolvedAt }) => resolvedAt === null)).toHaveLength(3);
  const { readings } = await ask(demo, SAMPLE_QUERY, 'DailyLatency');
  expect(readings.buckets.map(({ count }) => count)).toEqual([24, 24, 24, 23, 24, 24, 24]);
});
