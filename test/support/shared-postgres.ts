import { Cluster, hasPostgres } from './cluster.js';

/** Starts the PostgreSQL server that the tests share, and returns how to remove it. */
export default async function setup(project) {
  if (!hasPostgres) return console.warn('Skipping the tests on PostgreSQL: its server is not installed.');
  let remove;
  const cluster = await Cluster.create((action) => (remove = action));
  project.provide('postgres', cluster.url());
  return remove;
}
