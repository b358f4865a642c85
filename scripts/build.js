// Compiles the source, and bundles the timeline page, into dist/.
import { execFileSync } from 'node:child_process';
import { chmodSync } from 'node:fs';
import { buildPage } from './build-page.js';

// The native compiler is eight times as fast as TypeScript 6, which is installed too because ESLint needs its API.
execFileSync(process.execPath, ['node_modules/@typescript/native/bin/tsc'], { stdio: 'inherit' });
chmodSync('dist/cli/main.js', 0o755);
await buildPage();
