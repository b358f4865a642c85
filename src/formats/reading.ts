import { quote } from '../errors.js';
import type { Meter } from '../graph/read/meter.js';
import type { ImportOptions } from './types.js';

/** Takes something that the user should know about how the files were read. The same note may come many times. */
export type Note = (message: string) => void;

/** What every step of one import shares. */
export interface Reading {
  readonly options: ImportOptions;
  readonly note: Note;
  /** The names in `--ignore` that no file has had so far. */
  readonly unmatched: Set<string>;
  /** Await this after each batch of records. It reports progress, and lets other work run. */
  readonly advance: (file: string, records: number) => Promise<void>;
}

export function startReading(options: ImportOptions, meter: Meter): Reading & { notes(): string[] } {
  const notes = new Set<string>();
  const unmatched = new Set(options.ignore);
  let total = 0;
  return {
    options,
    note: (message) => void notes.add(message),
    unmatched,
    notes: () => [
      ...notes,
      ...[...unmatched].map(
        (name) => `--ignore left nothing out for ${quote(name)}: no file has such a field.`,
      ),
    ],
    async advance(file, records) {
      await meter.tick();
      options.onProgress?.({ phase: 'reading', file, records: (total += records) });
    },
  };
}
