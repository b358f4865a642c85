import type { Problem } from '../../errors.js';
import { isJsonObject, type JsonObject } from '../../values/json.js';
import { Conventions, type Evidence, type FileReading } from '../conventions.js';
import { looseName } from '../names.js';
import type { FileOptions } from '../types.js';

export interface JsonRecord {
  readonly line: number;
  readonly text: string;
  /** Undefined if the text is not valid JSON. */
  readonly json: unknown;
  readonly problems?: readonly Problem[];
  /** The key of its array, if its class is named after that and not after its file. */
  readonly holder?: string;
  /** The field that was given the record's key in a map. */
  readonly keyField?: string;
}

/** What the reader of a format gives. */
export interface JsonRecords {
  readonly format: 'objects';
  readonly name: string;
  /** Whether it is known, before the records are read, that none of them has a `holder`. */
  readonly hasOneHolder?: boolean;
  /** The field that holds any JSON, whatever its shape in this file. */
  readonly jsonField?: string;
  /**
   * Set for a calendar, whose records are whole events with `id` for their key. It holds the `id` or `series` of
   * each event that the file describes in full, and so replaces with all of its occurrences.
   */
  readonly series?: ReadonlySet<string>;
  /** It can be called any number of times, and gives new objects each time. */
  records(): AsyncIterable<JsonRecord[]>;
}

export const hasType = (json: JsonObject): boolean =>
  typeof json['@type'] === 'string' && json['@type'] !== '';

/** A file whose records are JSON objects. */
export class ObjectFile {
  readonly name: string;
  readonly whole: string;
  readonly options: FileOptions;
  readonly conventions: Conventions;

  constructor(
    readonly source: JsonRecords,
    private readonly reading: FileReading,
  ) {
    [this.name, this.whole, this.options] = [source.name, source.name, reading.options];
    this.conventions = new Conventions(source.name, reading);
  }

  /** The records, without the fields in `--ignore`. */
  async *records(): AsyncGenerator<JsonRecord[]> {
    const { ignore = [] } = this.options;
    for await (const records of this.source.records()) {
      for (const { json } of records) {
        if (!isJsonObject(json)) continue;
        for (const key of ignore) {
          if (Object.hasOwn(json, key)) this.reading.unmatched.delete(key);
          delete json[key];
        }
        // As in a table, where it would be an empty cell.
        if (json['@type'] === '') delete json['@type'];
      }
      yield records;
    }
  }

  async *evidence(field: string): Evidence {
    const wanted = looseName(field);
    for await (const records of this.records()) {
      const [own, peers]: string[][] = [[], []];
      const visit = (key: string, value: unknown): void => {
        if (Array.isArray(value)) for (const item of value) visit(key, item);
        else if (isJsonObject(value)) for (const inner in value) visit(inner, value[inner]);
        else if (typeof value === 'string' && /^\d/.test(value))
          (looseName(key) === wanted ? own : peers).push(value);
      };
      for (const { json } of records) visit('', json);
      yield { own, peers };
    }
  }
}
