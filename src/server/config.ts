import { resolve } from 'node:path';
import { pathToFileURL } from 'node:url';
import { MeanwhileError } from '../errors.js';
import { checkOptions } from '../options.js';
import { SERVE_OPTIONS, type ServeOptions } from './options.js';

/** The options that a module exports by default. Each query thread loads it too. */
export async function loadConfig(file: string): Promise<ServeOptions> {
  try {
    const { default: options } = await import(pathToFileURL(resolve(file)).href);
    if (options === undefined)
      throw new Error('It has no default export. End it with "export default { … }".');
    const { config, ...names } = SERVE_OPTIONS;
    checkOptions('serve()', options, names);
    return options;
  } catch (error) {
    throw inConfig(file, error);
  }
}

/** The same error, with the file's name and, if its stack has one, the line. */
export function inConfig(file: string, cause: unknown): MeanwhileError {
  const { message, stack = '' } = cause instanceof Error ? cause : new Error(String(cause));
  const line = /^:\d+/.exec(stack.split(pathToFileURL(resolve(file)).href)[1] ?? '')?.[0] ?? '';
  const code = cause instanceof MeanwhileError ? cause.code : 'INVALID_FILE';
  return new MeanwhileError(code, `${file}${line}: ${message}`, [], { cause });
}

/** Merges two sets of options. An option that is undefined in `given` keeps its value from `base`. */
export function overriding<Options extends object>(base: Options, given: Options): Options {
  return { ...base, ...Object.fromEntries(Object.entries(given).filter(([, value]) => value !== undefined)) };
}
