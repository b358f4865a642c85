import { unescape } from 'node:querystring';
import type { Origin } from '../../errors.js';
import type { ClassType, Property } from '../../model/types.js';
import { findDate } from '../../values/written/dates.js';
import { isDatabaseNull } from '../../values/written/words.js';
import { propertyFinder } from '../find-class.js';
import {
  isNamedAsEnd,
  isNamedForClock,
  isNamedForInstant,
  isNamedForLength,
  isNamedForTime,
} from '../time-words.js';
import { Fingerprints } from './fingerprints.js';
import {
  isNamedForCode,
  isNamedForDigits,
  type Kind,
  NUMBER_KINDS,
  type NumberKind,
  widestNumber,
} from './kinds.js';
import { TimeForms } from './time-forms.js';

/**
 * A field is followed as a possible key or link up to this many values, or without limit if its name suggests one.
 * The limit is lower in a class of many fields, so that memory does not grow with a table's width.
 */
const mostValues = (fields: number): number => (fields <= 64 ? 100_000 : 1000);

/** How many of a field's first values are kept, so that the fields of one record can be compared. */
const mostEarly = (fields: number): number => (fields <= 64 ? 5000 : 100);

export interface SampleValue extends Origin {
  readonly value: string;
}

interface KindCount {
  readonly kind: Kind;
  count: number;
  readonly first: SampleValue;
}

/** All that has been seen of one column, or of one key of JSON objects. */
export class FieldProfile {
  /** How many records have a value. */
  present = 0;
  /** How many values there are, not counting the likes of `NA`. */
  total = 0;
  readonly kinds = new Map<Kind, KindCount>();
  /** How deep its arrays nest, empty ones included, and how deep its shallowest value was. */
  arrayDepth = 0;
  leastDepth = Infinity;
  readonly objects = new Set<ClassProfile>();
  /** Whether a value was JSON that is not a string, which a text property would refuse. */
  notText = false;
  /** Its distinct values, while it could be a key or a link. Those of the kind `word` are kept apart. */
  values: Fingerprints | undefined = new Fingerprints();
  readonly words = new Set<string>();
  repeated: SampleValue | undefined;
  /** Its first values, by the number of their record in the import. */
  readonly early = new Map<number, string>();
  /** The class that all of its values start with, as `Room/7` does, or nothing. */
  prefix: string | undefined;
  readonly forms: TimeForms;
  /** Whether it is known to hold times, or not to. Otherwise its name says. */
  isTime: boolean | undefined;
  /** Whether it had digits with a leading zero. */
  hasCodes = false;
  /** Whether it is plain that it holds text, so that there is no need to try each value as everything else. */
  isPlainlyText = false;
  /** Whether it had a database's `NULL`, which is no value even among text. */
  hasNulls = false;
  isRepeatedColumn = false;
  /** What its name says that it holds. */
  readonly named: Readonly<Record<'time' | 'end' | 'clock' | 'length' | 'code' | 'digits', boolean>>;
  private last: KindCount | undefined;

  constructor(
    readonly name: string,
    private readonly siblings: ReadonlyMap<string, FieldProfile>,
    /** The property that the store has for it. */
    readonly stored?: Property,
    /** Whether that property got its type from values. */
    readonly isTyped = false,
    /** Its name in the file, where that is not its property's. */
    readonly spelling = name,
  ) {
    this.named = {
      time: isNamedForTime(name),
      end: isNamedAsEnd(name),
      clock: isNamedForClock(name),
      length: isNamedForLength(name),
      code: isNamedForCode(spelling),
      digits: isNamedForDigits(name),
    };
    this.forms = new TimeForms(this.named.time || this.named.clock);
    if (isTyped) this.isTime = stored?.datatype.family.startsWith('date');
  }

  get isEmpty(): boolean {
    return this.total === 0 && this.objects.size === 0;
  }

  /** Whether its digits are times: compact dates, or counts since 1970. */
  get isCounted(): boolean {
    const { forms } = this;
    // `2025010109` is an hour, and not a second in 2034, unless other values show otherwise.
    if (forms.has('compactHour') && !this.isTyped) return false;
    const isDigits = forms.has('epoch') || forms.has('compactDate') || forms.has('compactTime');
    return isDigits && (this.isTime ?? isNamedForInstant(this.name));
  }

  /** Its first text, or else its first value. */
  get example(): SampleValue | undefined {
    return (this.kinds.get('text') ?? [...this.kinds.values()].find(({ kind }) => kind !== 'word'))?.first;
  }

  /** Its first date that has a time of day, with that time in ISO form. */
  get firstTime(): string | undefined {
    return findDate(this.kinds.get('dateTime')?.first.value ?? '')?.clock;
  }

  see(kind: Kind, value: string, file: string, line: number, record: number): void {
    if (this.last?.kind !== kind) {
      if (!this.kinds.has(kind)) this.kinds.set(kind, { kind, count: 0, first: { file, line, value } });
      this.last = this.kinds.get(kind)!;
    }
    const count = ++this.last.count;
    if (kind === 'word') {
      this.hasNulls ||= isDatabaseNull(value);
      if (this.values && this.words.size === this.words.add(value).size)
        this.repeated ??= { file, line, value };
      return;
    }
    if (++this.total <= mostEarly(this.siblings.size)) this.early.set(record, value);
    this.forms.see(value, kind);
    if (kind === 'text') {
      this.isPlainlyText ||= count > 100 && count > this.total * 0.9;
      this.hasCodes ||= value[0] === '0' && /^0\d+$/.test(value);
    }
    const { values } = this;
    if (!values) return;
    const mayBeKey =
      this.named.code || kind === 'text' || kind === 'int' || kind === 'long' || kind === 'integer';
    if (!mayBeKey || (values.size >= mostValues(this.siblings.size) && !this.named.code))
      return void (this.values = undefined);
    const { size } = values;
    if (values.add(this.keyIn(kind === 'double' ? value.replace(/\.0+$/, '') : value)) < size)
      this.repeated ??= { file, line, value };
  }

  count(...kinds: readonly Kind[]): number {
    return kinds.reduce((sum, kind) => sum + (this.kinds.get(kind)?.count ?? 0), 0);
  }

  /** The kind that holds all of its values. In a field named for a time, a few that are not dates are errors. */
  get kind(): Kind {
    const kinds = [...this.kinds.keys()].filter((kind) => kind !== 'word');
    if (kinds.length === 0 || (!this.isTyped && this.forms.hasMostly('clockRange'))) return 'text';
    if (this.isCounted) return this.forms.has('compactDate') ? 'date' : 'dateTime';
    if (kinds.length === 1) return kinds[0];
    if (this.count(...NUMBER_KINDS) === this.total) return widestNumber(kinds as NumberKind[]);
    if (kinds.includes('json')) return 'json';
    const dates = this.count('date', 'dateTime');
    const isTime = (this.isTime ?? this.named.time) && (this.isTyped || !this.holdsPeriods);
    if (dates === this.total || (dates >= this.total / 2 && isTime))
      return kinds.includes('dateTime') ? 'dateTime' : 'date';
    return this.notText ? 'json' : 'text';
  }

  /** Whether most of its values are years, months or dates, and not all of those are whole dates. */
  get holdsPeriods(): boolean {
    return this.forms.countOf('period') > this.count('date') && this.forms.hasMostly('period');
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
  readonly ids = new FieldProfile('@id', this.fields);
  /** Set for objects whose keys are data, such as dates or ids, and so make no class. */
  isMap = false;
  /** The field that holds each record's key in a map. */
  mapKey: string | undefined;
  /** Whether only the first records of a file were seen. */
  isSampled = false;
  /** Whether its records come from a calendar, which says what its key is. */
  isCalendar = false;
  readonly storedProperty: (name: string) => Property | undefined;
  private readonly bySpelling = new Map<string, FieldProfile>();

  constructor(
    readonly name: string,
    /** Whether its name was written in `@type`, and so cannot be changed. */
    readonly declared = false,
    /** The inferred class that the store has by this name. */
    readonly stored?: ClassType,
    /** The properties of that class that have had no value. */
    private readonly empty: readonly string[] = [],
  ) {
    this.storedProperty = stored ? propertyFinder(stored) : () => undefined;
  }

  /** A field that the store has goes by the name of its property. */
  field(spelling: string): FieldProfile {
    let field = this.fields.get(spelling) ?? this.bySpelling.get(spelling);
    if (field) return field;
    const property = this.storedProperty(spelling);
    const name = property?.name ?? spelling;
    field =
      this.fields.get(name) ??
      new FieldProfile(name, this.fields, property, property && !this.empty.includes(name), spelling);
    this.fields.set(name, field);
    if (name !== spelling) this.bySpelling.set(spelling, field);
    return field;
  }
}
