import { readFileSync } from 'node:fs';
import { fileURLToPath } from 'node:url';
import { expect, test } from 'vitest';
import { Store } from '../../src/store.js';
import { data } from '../support/api.js';
import { openGraph } from '../support/stores.js';

const path = (name) => fileURLToPath(new URL(`../../${name}`, import.meta.url));

test("the manual's examples run, and find bookings", async () => {
  const store = new Store(await openGraph());
  await store.import(path('examples/bookings.csv'));
  const examples = [...readFileSync(path('docs/dashboards.md'), 'utf8').matchAll(/```graphql\n(.*?)```/gs)];
  expect(examples).toHaveLength(3);
  for (const [, query] of examples) expect(JSON.stringify(await data(store, query))).toMatch(/"count":[1-9]/);
});
