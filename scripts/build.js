// Compiles the source, and bundles the timeline page, into dist/.
import { execFileSync } from 'node:child_process';
import { chmodSync, existsSync } from 'node:fs';
import { createRequire } from 'node:module';
import { buildPage } from './build-page.js';

const tsc = createRequire(import.meta.url).resolve('typescript/bin/tsc');

// Most npm scripts build first. The compiler's record is in dist/, so that removing the folder brings a whole build.
execFileSync(process.execPath, [tsc, '--incremental', '--tsBuildInfoFile', 'dist/.tsbuildinfo'], {
  stdio: 'inherit',
});
if (existsSync('dist/cli/main.js')) chmodSync('dist/cli/main.js', 0o755);
await buildPage();
