import { unescape } from 'node:querystring';
import type { Origin } from '../../errors.js';
import { wordsOf } from '../names.js';
import { Fingerprints } from './fingerprints.js';
import { isNamedForTime } from './placement.js';
import { type Kind, NUMBER_KINDS, type NumberKind, widestNumber } from './kinds.js';

/** A field is followed as a possible key or link up to this many values, or without limit if its name suggests one. */
const MOST_VALUES = 100_000;
const KEY_WORDS = new Set(['id', 'ids', 'key', 'code', 'uuid']);

export interface Sighting extends Origin {
  readonly value: string;
}

/** All that has been seen of one column, or of one key of JSON objects. */
export class FieldProfile {
  /** How many records have a value. */
  present = 0;
  readonly kinds = new Map<Kind, { count: number; readonly first: Sighting }>();
  /** How deep in arrays its values were: 0 for those in none. */
  readonly depths = new Set<number>();
  /** How deep its arrays nest, empty ones included. */
  arrayDepth = 0;
  readonly objects = new Set<ClassProfile>();
  /** Whether a value was JSON that is not a string, which a text property would refuse. */
  notText = false;
  /** Its distinct values, while it could be a key or a link. Those of the kind `word` are kept apart. */
  values: Fingerprints | undefined = new Fingerprints();
  readonly words = new Set<string>();
  repeated: Sighting | undefined;
  /** The class that all of its values start with, as `Room/7` does, or nothing. */
  prefix: string | undefined;
  private readonly limit: number;

  constructor(readonly name: string) {
    this.limit = KEY_WORDS.has(wordsOf(name).at(-1) ?? '') ? Infinity : MOST_VALUES;
  }

  see(kind: Kind, value: string, file: string, line: number): void {
    const seen = this.kinds.get(kind);
    if (seen) seen.count++;
    else this.kinds.set(kind, { count: 1, first: { file, line, value } });
    if (!this.values) return;
    if (kind === 'word') {
      if (this.words.size === this.words.add(value).size) this.repeated ??= { file, line, value };
    } else if (
      kind === 'text' ||
      kind === 'int' ||
      kind === 'long' ||
      kind === 'integer' ||
      this.limit === Infinity
    ) {
      if (!this.values.add(this.keyIn(kind === 'double' ? value.replace(/\.0+$/, '') : value)))
        this.repeated ??= { file, line, value };
      if (this.values.size > this.limit) this.values = undefined;
    } else {
      this.values = undefined;
    }
  }

  count(...kinds: readonly Kind[]): number {
    return kinds.reduce((sum, kind) => sum + (this.kinds.get(kind)?.count ?? 0), 0);
  }

  /** How many values there are, not counting the likes of `NA`. */
  get total(): number {
    return this.count(...this.kinds.keys()) - this.count('word');
  }

  /** The kind that holds all of its values. In a field named for a time, a few that are not dates are errors. */
  get kind(): Kind {
    const kinds = [...this.kinds.keys()].filter((kind) => kind !== 'word');
    if (kinds.length === 0) return 'text';
    if (kinds.length === 1) return kinds[0];
    if (this.count(...NUMBER_KINDS) === this.total) return widestNumber(kinds as NumberKind[]);
    if (kinds.includes('json')) return 'json';
    const dates = this.count('date', 'dateTime');
    if (dates === this.total || (dates >= this.total / 2 && isNamedForTime(this.name)))
      return kinds.includes('dateTime') ? 'dateTime' : 'date';
    return this.notText ? 'json' : 'text';
  }

  private keyIn(value: string): string {
    this.prefix ??= /^\p{Lu}[\p{L}\p{N}_]*\/(?=.)/u.exec(value)?.[0] ?? '';
    if (this.prefix === '') return value;
    if (value.startsWith(this.prefix)) return unescape(value.slice(this.prefix.length));
    this.prefix = '';
    return value;
  }
}

/** All that has been seen of one class's records. */
export class ClassProfile {
  count = 0;
  readonly fields = new Map<string, FieldProfile>();
  /** The values of `@id`. */
  readonly ids = new FieldProfile('@id');
  /** Set for objects whose keys are data, such as dates or ids, and so make no class. */
  isMap = false;

  constructor(
    readonly name: string,
    /** Whether its name was written in `@type`, and so cannot be changed. */
    readonly declared = false,
  ) {}

  field(name: string): FieldProfile {
    return this.fields.get(name) ?? this.fields.set(name, new FieldProfile(name)).get(name)!;
  }
}
