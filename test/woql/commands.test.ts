import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { gzipSync } from 'node:zlib';
import { beforeAll, describe, expect, it } from 'vitest';
import { meanwhile } from '../graph/support/cli.js';
import { tempFolder } from '../support/stores.js';
import { json, SCHEMA, string, W } from './support.js';

const folder = tempFolder();
const store = join(folder, 'store');

function file(name, content) {
  writeFileSync(join(folder, name), content);
  return join(folder, name);
}

async function command(args, options?) {
  const { stdout, ...rest } = await meanwhile(args, options);
  return { stdout: String(stdout), ...rest };
}

beforeAll(async () => {
  const files = [
    file('schema.json', JSON.stringify(SCHEMA)),
    file('a.jsonl', '{"@type": "Person", "name": "Ann", "age": 70}'),
  ];
  expect(await command(['import', '--store', store, ...files])).toMatchObject({ status: 0 });
});

describe('meanwhile woql', () => {
  it('writes from a spreadsheet, and reads a query from standard input', async () => {
    const rows = W.get(W.as('name', 'v:name').as('age', 'v:age', 'xsd:int')).post('new.csv');
    const insert = W.and(rows, W.insert_document(W.doc({ '@type': 'Person', name: 'v:name', age: 'v:age' })));
    const query = file('insert.json', `\ufeff${JSON.stringify({ query: json(insert) })}`);
    const csv = file('new.csv', Buffer.from('\ufeffname;age\r\nZoë;3\r\n', 'utf16le'));
    const written = await command(['woql', '--store', store, query, '--file', csv]);
    expect(JSON.parse(written.stdout)).toMatchObject({ 'api:status': 'api:success', inserts: 3 });

    const input = JSON.stringify(json(W.and(W.triple('v:p', 'age', 3), W.triple('v:p', 'name', 'v:n'))));
    const { stdout, stderr } = await command(['woql', '--store', store, '-', '--explain'], { input });
    expect(JSON.parse(stdout).bindings).toEqual([{ p: 'Person/Zo%C3%AB', n: string('Zoë') }]);
    expect(stderr).toContain('triple_slice(?p, @schema:age');
  });

  it('says what is wrong, and exits non-zero', async () => {
    expect(await command(['woql', '--store', store, file('bad.json', '{"@type": "Not"}')])).toEqual({
      status: 1,
      stdout: '',
      stderr: 'At $: The field "query" is missing. [BAD_USER_INPUT]\n',
    });
  });
});

describe('meanwhile filter', () => {
  it('prints the quads of a store', async () => {
    expect((await command(['filter', '<Person/Ann>; :age', '--store', store])).stdout).toBe(
      '<terminusdb:///data/Person/Ann> <terminusdb:///schema#age> "70"^^<http://www.w3.org/2001/XMLSchema#int> .\n',
    );
  });

  it('prints the quads of files and of standard input', async () => {
    const turtle = file('a.ttl.gz', gzipSync('@prefix e: <urn:e:>. e:a e:p "x"@en, "y".'));
    const options = { input: '<urn:e:b> <urn:e:p> "z"@en <urn:e:g> .\n', env: { MEANWHILE_STORE: store } };
    expect((await command(['filter', '; e:p; @en', turtle, '-'], options)).stdout).toBe(
      `<urn:e:a> <urn:e:p> "x"@en .\n${options.input}`,
    );
    expect((await command(['filter', ';;; x:g', '-', '--prefix', 'x=urn:e:'], options)).stdout).toBe(
      options.input,
    );
  });

  it('shows where a filter is wrong', async () => {
    const { status, stderr } = await command(['filter', 'a; {lit}', '--store', store]);
    expect([status, stderr]).toEqual([1, expect.stringContaining('At position 5 of the filter')]);
  });
});
