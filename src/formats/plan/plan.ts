/**
 * An import's plan holds every decision about how its files become documents. It is made before anything is
 * written, the loader only follows it, and it is stored with the commit as the starting point of the next import.
 */
import type { Problem } from '../../errors.js';
import type { Rename } from '../../model/renames.js';
import type { Schema } from '../../model/schema.js';
import type { Answers } from '../conventions.js';
import type { FileOptions } from '../types.js';

export interface ImportPlan extends StoredPlan {
  /** The classes with their types, keys, links and times. It is stored as the store's schema. */
  readonly schema: Schema;
  readonly renames: readonly Rename[];
  /** Whether it was made from a sample. A value that would have been given another type must then be refused. */
  readonly isSampled?: boolean;
}

/** The part of a plan that the schema does not hold. */
export interface StoredPlan {
  readonly classes: ClassPlans;
  /** By `--class`, or by file name without its dates. */
  readonly files: ReadonlyMap<string, FilePlan>;
  /** The `--rename` and `--drop` options that came with the last written schema. They are not applied twice. */
  readonly edits: readonly string[];
  /** The plan that the store had, as text. */
  readonly previous?: string;
}

export type ClassPlans = Map<string, ClassPlan>;

export interface ClassPlan {
  /** No one has written its definition, so later files may widen it. */
  readonly inferred?: boolean;
  /** The properties that have had no value yet, whose types are only stand-ins. */
  readonly empty?: readonly string[];
  /** Its place in time was given by options. */
  readonly placedByUser?: boolean;
  /** No one has confirmed its key, so an import stops and asks when the key seems to name two different things. */
  readonly keyIsInferred?: boolean;
  /** The key of a class that was given one after it had documents, whose ids therefore do not come from it. */
  readonly matchBy?: readonly string[];
  /** The user has said with `--append` that equal rows in different files may be different things. */
  readonly appends?: boolean;
  /**
   * By property, the last commit that stored rows from a file without that column. In a document from that commit
   * or an earlier one, no value there means that the value is not known.
   */
  readonly lacked?: Readonly<Record<string, number>>;
}

/** The options that hold for later files too. An encoding does not: the wrong one would garble them in silence. */
export const LASTING_OPTIONS = {
  delimiter: '--delimiter',
  dateOrder: '--date-order',
  noHeader: '--no-header',
  records: '--records',
  ignore: '--ignore',
} as const;

/** How the files of one name are read. */
export interface FilePlan {
  readonly options: Pick<FileOptions, keyof typeof LASTING_OPTIONS>;
  readonly answers: Readonly<Answers>;
}

export function updatePlan(plans: ClassPlans, name: string, changes: ClassPlan): void {
  plans.set(name, { ...plans.get(name), ...changes });
}

/** What an attempt to load the files found out, which the next plan must allow for. */
export class Findings {
  /** By class, why its inferred key does not tell its records apart. */
  readonly failedKeys = new Map<string, Problem>();
  /** By new class, a row that overlaps another with its inferred key. The rows are then not periods of entities. */
  readonly overlaps = new Map<string, Problem>();
  /** By file, the lines of the records that `--skip-invalid` set aside for their values. */
  readonly setAside = new Map<string, Set<number>>();
  /** The classes whose rows are all to be added, since an earlier `--append` has answered a doubt about them. */
  readonly appended = new Set<string>();

  /** `needsAllRecords` is set where a plan from the first records of a long file will not do. */
  constructor(public needsAllRecords: boolean) {}

  putAside(file: string, line: number): void {
    this.setAside.set(file, (this.setAside.get(file) ?? new Set<number>()).add(line));
  }
}
