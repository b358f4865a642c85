import type { ClassProfile, FieldProfile } from '../profile/profile.js';
import type { Profiler } from '../profile/profiler.js';
import type { Note } from '../reading.js';
import type { ImportOptions } from '../types.js';
import type { Links } from './links.js';
import type { Findings } from './plan.js';

/** What the decisions about each class are made from. */
export interface Planning {
  readonly profiler: Profiler;
  readonly links: Links;
  /** For each new class that is a history table, the fields that name its entities. */
  readonly entityKeys: ReadonlyMap<ClassProfile, readonly FieldProfile[]>;
  readonly findings: Findings;
  readonly options: ImportOptions;
  readonly note: Note;
}
