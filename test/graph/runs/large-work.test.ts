import { execFile } from 'node:child_process';
import { rmSync } from 'node:fs';
import { join } from 'node:path';
import { promisify } from 'node:util';
import { expect, test } from 'vitest';
import { tempFolder } from '../../support/stores.js';

const upTo = (count) => (count * (count - 1)) / 2;

// The peak depends on when garbage is collected, which varies by tens of megabytes on a busy machine.
test.each([
  ['one at a time', '514 documents of 1.1 MB, and an erasure', 513, upTo(513)],
  ['many large rows', 'an import of 10,000 rows of 20 kB', 10_000, upTo(10_000)],
  ['huge rows', 'an import of 300 rows of 1 MB, and an update of 200', 300, upTo(300) - upTo(200) + 200],
  ['wide rows', 'an import of 6,000 rows of 500 properties', 6000, upTo(6000)],
])('%s: %s stay within a budget of 512 MB', { timeout: 300_000, retry: 2 }, async (name, _, count, sum) => {
  const folder = tempFolder();
  const { stdout } = await promisify(execFile)(process.execPath, [
    join(import.meta.dirname, 'large-work.js'),
    folder,
    name,
  ]);
  rmSync(folder, { recursive: true });
  const { megabytes, ...answer } = JSON.parse(stdout);
  expect(answer).toEqual({ count, sum });
  expect(megabytes).toBeLessThan(512);
});
