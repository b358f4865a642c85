// Writes the bundled example as files, in examples/operations.
import { mkdirSync, writeFileSync } from 'node:fs';
import { generateExample } from '../dist/example/generate.js';
import { EXAMPLE_SCHEMA } from '../dist/example/schema.js';

const folder = 'examples/operations';
mkdirSync(folder, { recursive: true });
writeFileSync(`${folder}/schema.json`, `${JSON.stringify(EXAMPLE_SCHEMA, null, 2)}\n`);
writeFileSync(
  `${folder}/synthetic.jsonl`,
  Array.from(generateExample(), (json) => `${JSON.stringify(json)}\n`).join(''),
);
