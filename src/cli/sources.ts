import type { ImportSource } from '../formats/types.js';

/** A path, or `-` for standard input. */
export function sourceNamed(name: string): ImportSource {
  return name === '-' ? { name: '<stdin>', open: () => process.stdin } : name;
}

/** The files or, if there are none, what is piped in. */
export function filesOrPipe(files: readonly string[]): ImportSource[] {
  return (files.length === 0 && !process.stdin.isTTY ? ['-'] : files).map(sourceNamed);
}
