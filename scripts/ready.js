// Lets `npm start` and `npm test` work in a fresh clone: installs if need be, then builds.
import { execSync } from 'node:child_process';
import { existsSync } from 'node:fs';

// Installing also builds, through the `prepare` script.
execSync(existsSync('node_modules/@typescript/native') ? 'npm run --silent build' : 'npm ci --include=dev', {
  stdio: ['ignore', 2, 2],
});
