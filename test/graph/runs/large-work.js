// Does one piece of large work under a budget of 512 MB, and prints its answer and the most memory that it used.
import { randomBytes } from 'node:crypto';
import { appendFileSync } from 'node:fs';
import { join } from 'node:path';
import { restrainHeap } from '../../../dist/cli/memory.js';
import { openStore } from '../../../dist/index.js';

const [folder, name] = process.argv.slice(2);
const store = await openStore(join(folder, 'store'), { memory: 512 * 2 ** 20 });
// The option `--memory` does this too.
restrainHeap();
const text = (length) => randomBytes(length / 2).toString('hex');
const SCHEMA = [{ '@type': 'Class', '@id': 'Note', n: 'xsd:int', text: 'xsd:string' }];

async function ask(query, variables) {
  const { data, errors } = await store.query(query, { variables });
  if (errors) throw new Error(errors[0].message);
  return data;
}

async function importRows(count, header, cells, options) {
  const file = join(folder, 'notes.csv');
  appendFileSync(file, `${header}\n`);
  for (let n = 0; n < count; n++) appendFileSync(file, `${cells(n)}\n`);
  await store.import([file], options);
}

const importNotes = (count, length) =>
  importRows(count, 'n,text', (n) => `${n},${text(length)}`, { schema: SCHEMA });

const WORK = {
  async 'one at a time'() {
    await store.import([], { schema: SCHEMA });
    const create =
      'mutation ($n: Int!, $text: String!) { createNote(input: {n: $n, text: $text}) { documentId } }';
    let last;
    for (let n = 0; n < 514; n++) last = (await ask(create, { n, text: text(1_100_000) })).createNote;
    await ask(`mutation { erase(ids: ["${last.documentId}"]) }`);
  },
  'many large rows': () => importNotes(10_000, 20_000),
  async 'huge rows'() {
    await importNotes(300, 1_000_000);
    await ask('mutation { updateNotes(where: {n: {lt: 200}}, patch: {n: 1}) { count } }');
  },
  'wide rows'() {
    const columns = Array.from({ length: 499 }, (_, i) => `c${i}`);
    const cells = (n) => [n, ...columns.map((_, i) => (i % 2 === 0 ? (n * i) % 1000 : `w${(n + i) % 977}`))];
    return importRows(6000, ['n', ...columns], cells);
  },
};

await WORK[name]();
const { notes } = await ask('{ notes { aggregate { count sum { n } } } }');
await store.close();
const { count, sum } = notes.aggregate;
console.log(JSON.stringify({ count, sum: Number(sum.n), megabytes: process.resourceUsage().maxRSS / 1024 }));
