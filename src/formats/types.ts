import type { Problem } from '../errors.js';
import type { DateOrder } from '../values/written/dates.js';
import type { DecimalMark } from '../values/written/numbers.js';

export const IMPORT_FORMATS = [
  'csv',
  'json',
  'jsonl',
  'turtle',
  'trig',
  'ntriples',
  'nquads',
  'xlsx',
  'parquet',
  'ics',
  'jsonld',
  'zip',
] as const;
export type ImportFormat = (typeof IMPORT_FORMATS)[number];

export const TIME_OPTIONS = ['at', 'start', 'end', 'duration'] as const;

/** Bytes with a file name. */
export interface Input {
  readonly name: string;
  open(): AsyncIterable<Uint8Array>;
}

/** The path of a file or a folder, or bytes with a file name. `open` is called once. */
export type ImportSource = string | Input;

/** How to read files. Each is worked out from the file itself unless it is given. */
export interface FileOptions {
  /** The class of rows, and of documents that name none. By default it comes from each file's name. */
  readonly className?: string;
  readonly format?: ImportFormat;
  /** Such as `windows-1252` or `shift_jis`. It is UTF-8 by default, or what a byte-order mark says. */
  readonly encoding?: string;
  /** The character between a table's cells. */
  readonly delimiter?: string;
  /** Whether `03/04/2025` is in April (`dmy`) or March (`mdy`). */
  readonly dateOrder?: DateOrder;
  /** Whether `1,234` is about a thousand (`point`) or about one (`comma`). */
  readonly decimal?: DecimalMark;
  /** The zone of a new store, in which dates and times with no offset are placed. UTC by default. */
  readonly timeZone?: string;
  /** Columns, or top-level JSON fields, to leave out. */
  readonly ignore?: readonly string[];
  /** The first row of a table is data. Its columns are then `column1`, `column2` and so on. */
  readonly noHeader?: boolean;
  /** Where the records are in a JSON file, such as `data.items`, or the name of a workbook's sheet. */
  readonly records?: string;
  /** The column at which an interval starts. `+` joins a date and a time of day, and `.` leads into a JSON object. */
  readonly start?: string;
  readonly end?: string;
  /** Whether a date in the end column is the last day of the interval, and not the day after it. */
  readonly endInclusive?: boolean;
  /** The column that says how long an interval lasts. A unit may follow it, as in `length:ms`. */
  readonly duration?: string;
  /** The column that makes each record a point in time. */
  readonly at?: string;
  /** The columns that tell records apart. */
  readonly key?: string | readonly string[];
}

export interface ImportOptions extends FileOptions {
  /** A schema file in SDL or JSON, or parsed JSON. It replaces the store's. Without one, classes are inferred. */
  readonly schema?: ImportSource | readonly object[];
  /** With `schema`: each `Class.old=new` moves a property's stored values to another name. */
  readonly rename?: readonly string[];
  /** With `schema`: each `Class.property` loses its stored values, which stay in the history. */
  readonly drop?: readonly string[];
  /** Adds rows that have no key even if equal ones are stored already. */
  readonly append?: boolean;
  /** The files are the whole truth for their classes, so the stored documents that they lack are deleted. */
  readonly sync?: boolean;
  /** Checks everything and writes nothing. */
  readonly dryRun?: boolean;
  /** Leaves out the records that are invalid, and those that link to them, and loads the rest. */
  readonly skipInvalid?: boolean;
  readonly author?: string;
  readonly message?: string;
  /** Cancels the import, which then writes nothing. */
  readonly signal?: AbortSignal;
  readonly onProgress?: (progress: ImportProgress) => void;
  /** Gets each record that `skipInvalid` leaves out, before the commit. If it throws, nothing is written. */
  readonly onReject?: (rejection: Rejection) => void | Promise<void>;
}

export interface ImportProgress {
  /** Files are read through once before loading where classes must be inferred, and always for RDF. */
  readonly phase: 'reading' | 'loading';
  readonly file: string;
  /** How many records this phase has read, in all files. */
  readonly records: number;
}

export interface Rejection {
  readonly file: string;
  readonly line: number;
  readonly problems: readonly Problem[];
  /** The record as it was written. */
  readonly record: string;
}

export interface ImportReport {
  /** The store's head afterwards. A dry run, or an import that changes nothing, makes no commit of its own. */
  readonly commit: number;
  /** How many documents were loaded, not counting their subdocuments. */
  readonly documents: number;
  /** The same, by class. */
  readonly classes: Readonly<Record<string, number>>;
  /** By class, how many documents were new, replaced stored ones, were stored already, and were deleted. */
  readonly added: Readonly<Record<string, number>>;
  readonly changed: Readonly<Record<string, number>>;
  readonly unchanged: Readonly<Record<string, number>>;
  readonly removed: Readonly<Record<string, number>>;
  /** How many records `skipInvalid` left out. */
  readonly rejected: number;
  /** For people to read: what was inferred, assumed, or could not be kept. */
  readonly notes: readonly string[];
}
