import { inject } from 'vitest';
import { Cluster, createDatabase } from './cluster.js';
import { cleanUp } from './stores.js';

export { hasPostgres, PASSWORD, sql } from './cluster.js';

/** The URL of a new database, on the server that all the tests share. */
export const newDatabase = () => createDatabase(inject('postgres'));

/** A server for a test that stops it or changes its settings. It is removed when the test file ends. */
export const newCluster = () => Cluster.create(cleanUp);
