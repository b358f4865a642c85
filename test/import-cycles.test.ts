import { readdirSync } from 'node:fs';
import { join } from 'node:path';
import { build } from 'esbuild';
import { expect, test } from 'vitest';

/** For each source file, the files that it imports at run time, statically or dynamically. */
async function readImports() {
  const files = readdirSync('src', { recursive: true }).filter((name) => /(?<!\.d)\.[jt]s$/.test(name));
  const { metafile } = await build({
    entryPoints: files.map((name) => join('src', name)),
    bundle: true,
    splitting: true,
    format: 'esm',
    packages: 'external',
    outdir: 'unused',
    write: false,
    metafile: true,
  });
  const entries = Object.entries(metafile.inputs);
  return new Map(entries.map(([file, { imports }]) => [file, imports.map(({ path }) => path)]));
}

function cyclesIn(imports) {
  const [cycles, finished] = [[], new Set()];
  const visit = (file, importers) => {
    if (importers.includes(file)) return cycles.push([...importers.slice(importers.indexOf(file)), file]);
    if (finished.has(file)) return;
    for (const imported of imports.get(file) ?? []) visit(imported, [...importers, file]);
    finished.add(file);
  };
  for (const file of imports.keys()) visit(file, []);
  return cycles;
}

test('no source file imports itself through others', async () => {
  const imports = await readImports();
  expect(cyclesIn(imports)).toEqual([]);

  // The same search does find a cycle once there is one.
  imports.get('src/store.ts').push('src/index.ts');
  expect(cyclesIn(imports).flat()).toContain('src/index.ts');
});
