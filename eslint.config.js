import js from '@eslint/js';
import { defineConfig } from 'eslint/config';
import globals from 'globals';
import ts from 'typescript-eslint';

/** A folder may import from its own row and from the rows below it. */
const LAYERS = [
  ['cli'],
  ['server', 'ui', 'example'],
  ['agents'],
  ['graphql'],
  ['woql', 'quad-filter', 'formats'],
  ['engine'],
  ['graph'],
  ['model'],
  ['storage'],
  ['values'],
  ['time'],
  ['order-keys'],
];
const FRONT_ENDS = ['graphql', 'woql', 'quad-filter', 'formats'];

const layering = LAYERS.flatMap((folders, row) =>
  folders.map((folder) => {
    const banned = [...LAYERS.slice(0, row).flat(), ...(FRONT_ENDS.includes(folder) ? ['storage'] : [])];
    const patterns = banned.map((name) => ({
      regex: `^(\\.\\./)+${name}/`,
      message: `Imports point down: ${folder} cannot use ${name}.`,
    }));
    return { files: [`src/${folder}/**`], rules: { 'no-restricted-imports': ['error', { patterns }] } };
  }),
);

export default defineConfig(
  { ignores: ['dist', '**/node_modules', 'coverage', 'examples/booking-app/generated'] },
  js.configs.recommended,
  ts.configs.recommended,
  {
    languageOptions: { globals: globals.node },
    rules: {
      eqeqeq: 'error',
      '@typescript-eslint/no-unused-vars': ['error', { argsIgnorePattern: '^_', ignoreRestSiblings: true }],
    },
  },
  {
    files: ['src/**/*.ts'],
    languageOptions: { parserOptions: { projectService: true } },
    rules: {
      '@typescript-eslint/explicit-module-boundary-types': 'error',
      '@typescript-eslint/no-floating-promises': 'error',
    },
  },
  layering,
  {
    // What these have is the whole store, with no caller. A field reads through its scope's view.
    files: ['src/graphql/**'],
    ignores: [
      'src/graphql/{access,execution,forgetting,live,mutations,subscriptions,triples}/**',
      'src/graphql/extending/application-field.ts',
    ],
    rules: {
      'no-restricted-properties': [
        'error',
        ...['graph', 'head', 'transaction'].map((property) => ({
          property,
          message: 'Read through scope.view, which keeps the access rules.',
        })),
      ],
    },
  },
);
