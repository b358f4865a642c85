import { existsSync, readdirSync, readFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { expect, test } from 'vitest';

/** The TypeScript files of the same folder tree that a file imports, by `import type` too, which ESLint's rule leaves out. */
function importsOf(file, folder) {
  const specifiers = readFileSync(file, 'utf8').matchAll(/(?:from |import\()'(\.[^']+)\.js'/g);
  return [...specifiers]
    .map(([, path]) => join(dirname(file), `${path}.ts`))
    .filter((path) => path.startsWith(folder) && existsSync(path));
}

function findCycle(folder) {
  const cleared = new Set();
  const visit = (file, path) => {
    if (path.includes(file)) return [...path.slice(path.indexOf(file)), file];
    if (cleared.has(file)) return undefined;
    for (const next of importsOf(file, folder)) {
      const cycle = visit(next, [...path, file]);
      if (cycle) return cycle;
    }
    cleared.add(file);
  };
  const files = readdirSync(folder, { recursive: true }).filter((name) => name.endsWith('.ts'));
  expect(files.length).toBeGreaterThan(0);
  return files.map((name) => visit(join(folder, name), [])).find(Boolean);
}

test.each(['formats', 'graphql', 'model', 'server', 'storage', 'woql'])(
  'the imports of src/%s form no cycle, even through types',
  (name) => {
    expect(findCycle(join(import.meta.dirname, '../src', name))).toBeUndefined();
  },
);
