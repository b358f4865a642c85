import { quote } from '../../errors.js';
import { Zone } from '../../time/zone.js';
import type { JsonObject } from '../../values/json.js';
import type { Note } from '../input/text-file.js';
import { freeName, looseName } from '../names.js';
import { type Kind, NUMBER_KINDS } from './kinds.js';
import { findLinks, type Links } from './links.js';
import { chooseTemporal, isNamedForTime } from './placement.js';
import type { ClassProfile, FieldProfile } from './profile.js';
import type { Survey } from './survey.js';

const MAX_DIMENSIONS = 8;
const OTHER_TYPES: Partial<Record<Kind, string>> = {
  text: 'xsd:string',
  json: 'sys:JSON',
  langString: 'rdf:langString',
};

/** The definitions of the classes that a survey found. */
export function defineClasses(survey: Survey, note: Note): JsonObject[] {
  return new Definer(survey, note).definitions();
}

class Definer {
  /** Every class to define, subdocuments too, and its name. */
  private readonly names = new Map<ClassProfile, string>();
  private readonly links: Links;

  constructor(
    private readonly survey: Survey,
    private readonly note: Note,
  ) {
    for (const profile of survey.classes.values()) this.names.set(profile, profile.name);
    // The loop also visits the subdocuments that it adds.
    for (const owner of this.names.keys()) {
      for (const field of owner.fields.values()) {
        const nested = this.subdocumentOf(field);
        if (nested && !this.names.has(nested))
          this.names.set(
            nested,
            nested.declared ? nested.name : freeName(nested.name, (name) => this.isTaken(name)),
          );
      }
    }
    this.links = findLinks([...survey.classes.values()], this.names.keys(), note);
  }

  definitions(): JsonObject[] {
    return [...this.names].map(([profile, name]) => {
      const isDocument = this.survey.classes.get(name) === profile;
      const fields = [...profile.fields.values()];
      const named = (test: (field: FieldProfile) => boolean): string[] =>
        fields
          .filter((field) => field.arrayDepth + field.objects.size === 0 && test(field))
          .map(({ name }) => name);
      const times = named((field) => /^date/.test(field.kind) && !this.links.targets.has(field));
      const temporal = chooseTemporal(
        times,
        named(({ total }) => total === 0),
      );
      const key = this.links.keys.get(profile);
      const properties = fields.map((field) => {
        const start =
          temporal && 'end' in temporal && temporal.end === field.name ? temporal.start : undefined;
        // An end is optional even where every record has one, so that an interval can be open.
        const type = start && field.total === 0 ? this.rangeOf(profile.field(start)) : undefined;
        return [this.propertyName(profile, field), this.typeOf(profile, field, start !== undefined, type)];
      });
      return {
        '@type': 'Class',
        '@id': name,
        ...(!isDocument && { '@subdocument': [] }),
        ...(key && { '@key': { '@type': 'Lexical', '@fields': [this.propertyName(profile, key)] } }),
        ...(temporal && { '@metadata': { temporal } }),
        ...Object.fromEntries(properties),
      };
    });
  }

  private isTaken(name: string): boolean {
    const { stored, nested } = this.survey;
    return (
      [...this.names.values()].includes(name) ||
      nested.has(name) ||
      stored.json.some((each) => each['@id'] === name)
    );
  }

  /** Objects make a subdocument if they are all of one class, with nothing else beside them. */
  private subdocumentOf(field: FieldProfile): ClassProfile | undefined {
    const [nested, other] = field.objects;
    if (
      !nested ||
      other ||
      field.kinds.size > 0 ||
      nested.isMap ||
      nested.fields.size === 0 ||
      isRagged(field)
    )
      return undefined;
    const clashes =
      nested.declared && (this.survey.classes.has(nested.name) || this.survey.stored.findClass(nested.name));
    return clashes ? undefined : nested;
  }

  /** A link `room_id` is better called `room`, since it gives the room. */
  private propertyName(profile: ClassProfile, field: FieldProfile): string {
    const short = field.name.replace(/(?<=[\p{L}\p{N}])(?:_id|_ID|Id|ID)$/u, '');
    const isFree = [...profile.fields.keys()].every((name) => looseName(name) !== looseName(short));
    return this.links.targets.has(field) && isFree ? short : field.name;
  }

  private rangeOf(field: FieldProfile): string {
    if (isRagged(field)) return 'sys:JSON';
    const target = this.links.targets.get(field) ?? this.subdocumentOf(field);
    if (target) return this.names.get(target)!;
    const kind = field.objects.size > 0 || (field.kind === 'text' && field.notText) ? 'json' : field.kind;
    return OTHER_TYPES[kind] ?? `xsd:${kind}`;
  }

  private typeOf(
    profile: ClassProfile,
    field: FieldProfile,
    isEnd: boolean,
    range = this.rangeOf(field),
  ): unknown {
    const { arrayDepth, words } = field;
    if (range === 'xsd:string') this.explainText(profile, field);
    if (isNamedForTime(field.name)) this.explainNumbers(profile, field);
    if (range === 'xsd:dateTime') this.explainZone(field);
    const isText = range === 'xsd:string' || range === 'sys:JSON';
    // An empty string in an array of anything but text has no other way to be kept.
    if (arrayDepth > 0 && field.count('word') > 0 && !isText)
      return { '@type': 'Optional', '@class': 'sys:JSON' };
    if (arrayDepth === 1 && range !== 'sys:JSON') return { '@type': 'List', '@class': range };
    if (arrayDepth > 1 && range !== 'sys:JSON')
      return { '@type': 'Array', '@class': range, '@dimensions': arrayDepth };
    const hasGaps = field.present < profile.count || (!isText && words.size + field.count('word') > 0);
    return hasGaps || isEnd ? { '@type': 'Optional', '@class': range } : range;
  }

  /** Spreadsheets count days from 1900, and programs seconds or milliseconds from 1970. Neither can be proved. */
  private explainNumbers(profile: ClassProfile, field: FieldProfile): void {
    const { file, line, value = '' } = field.kinds.get(field.kind)?.first ?? {};
    if (field.kind !== 'text' && /^(?:[2-5]\d{4}|1\d{9}|1\d{12})(?:[.,]\d+)?$/.test(value))
      this.note(
        `${profile.name}.${field.name} is a number, as ${file}:${line} has ${value}. If it is a time, write it as a date.`,
      );
  }

  private explainZone(field: FieldProfile): void {
    const { value = 'Z' } = field.kinds.get('dateTime')?.first ?? {};
    if (
      !/(?:Z|UTC|GMT|:\d\d(?:\.\d+)? ?[+-]\d\d?(?::?\d\d)?)$/i.test(value) &&
      this.survey.stored.zone === Zone.UTC
    )
      this.note('Times with no offset were read as UTC. For a new store, --time-zone sets another zone.');
  }

  /** A few stray cells in a column of numbers are more likely mistakes than text. */
  private explainText(profile: ClassProfile, field: FieldProfile): void {
    const stray = field.kinds.get('text')?.first;
    if (!stray || /^\+?\d+$/.test(stray.value)) return;
    const isMostlyTyped = field.count(...NUMBER_KINDS, 'date', 'dateTime', 'boolean') >= field.total / 2;
    if (isMostlyTyped || /^(?:[$€£¥] ?-?[\d.,]+|-?[\d.,]+(?: ?[%$€£¥]| \S{1,4}))$/.test(stray.value))
      this.note(
        `${profile.name}.${field.name} is text, because ${stray.file}:${stray.line} has ${quote(stray.value)}.`,
      );
  }
}

/** Whether its values are at different depths of arrays, which no collection can hold. */
function isRagged({ depths, arrayDepth }: FieldProfile): boolean {
  return arrayDepth > MAX_DIMENSIONS || [...depths].some((depth) => depth !== arrayDepth);
}
