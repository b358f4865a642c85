import { expect } from 'vitest';
import { Store } from '../../src/store.js';
import { cleanUp, graphWith } from './stores.js';

export async function storeWith(schema, documents = [], sizes?) {
  return new Store(await graphWith(schema, documents, sizes));
}

/** The data of a response that must have no errors. */
export async function data(store, query, variables = {}, extensions = {}) {
  const response = await store.query(query, { variables, extensions });
  expect(response.errors).toBeUndefined();
  return response.data;
}

/** The first error of a response that must have one, with its code beside its message. */
export async function failure(store, query, variables = {}, extensions = {}) {
  const { errors } = await store.query(query, { variables, extensions });
  expect(errors).toBeDefined();
  return { message: errors[0].message, ...errors[0].extensions };
}

/** Serves a store on a free loopback port until the test file ends. */
export async function served(store, options = {}) {
  const server = await store.serve({ port: 0, ...options });
  cleanUp(() => server.close());
  return server.url;
}
