/** Loading code takes most of the time to start, so whatever a program may never need is loaded at its first use. */
import { createRequire } from 'node:module';

/** Returns a function that calls `make` once, and gives that result from then on. */
export function lazy<T extends object>(make: () => T): () => T {
  let made: T | undefined;
  return () => (made ??= make());
}

/** Loads a package for a caller that cannot wait for `import()`. */
export const requirePackage: (name: string) => unknown = createRequire(import.meta.url);
