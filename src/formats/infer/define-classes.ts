import { MAX_DIMENSIONS } from '../../model/parse-property.js';
import type { JsonObject } from '../../values/json.js';
import type { Note } from '../input/note.js';
import { freeName, looseName } from '../names.js';
import { explainLastDay, explainType } from './explain-type.js';
import type { Kind } from './kinds.js';
import { findLinks, type Links } from './links.js';
import { chooseTemporal, type Temporal } from './placement.js';
import type { ClassProfile, FieldProfile } from './profile.js';
import type { Survey } from './survey.js';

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
      const key = this.links.keys.get(profile);
      const temporal = this.temporalOf(profile);
      const properties = [...profile.fields.values()].map((field) => [
        this.propertyName(profile, field),
        this.propertyType(profile, field, temporal),
      ]);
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

  private temporalOf({ fields }: ClassProfile): Temporal | undefined {
    const plain = [...fields.values()].filter(
      ({ arrayDepth, objects }) => arrayDepth === 0 && objects.size === 0,
    );
    const times = plain.filter((field) => field.kind.startsWith('date') && !this.links.targets.has(field));
    const empty = plain.filter(({ total }) => total === 0);
    return chooseTemporal(
      times.map(({ name }) => name),
      empty.map(({ name }) => name),
    );
  }

  private propertyType(profile: ClassProfile, field: FieldProfile, temporal: Temporal | undefined): unknown {
    const isEnd = temporal !== undefined && 'end' in temporal && temporal.end === field.name;
    // An end that no record has yet takes the type of its start.
    const range = this.rangeOf(isEnd && field.total === 0 ? profile.field(temporal.start) : field);
    for (const note of explainType(profile.name, field, range, this.survey.stored.zone)) this.note(note);
    if (isEnd && range === 'xsd:date') this.note(explainLastDay(profile.name, field));
    // An end is optional even where every record has one, so that an interval can be open.
    return contained(field, range, isEnd || field.present < profile.count);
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
}

/** The range in the container that the field's values need, if they need one. */
function contained(field: FieldProfile, range: string, mayBeAbsent: boolean): unknown {
  const { arrayDepth } = field;
  const hasBlanks = field.count('word') > 0 && range !== 'xsd:string' && range !== 'sys:JSON';
  // An empty string in an array of anything but text has no other way to be kept.
  if (arrayDepth > 0 && hasBlanks) return { '@type': 'Optional', '@class': 'sys:JSON' };
  if (arrayDepth === 1 && range !== 'sys:JSON') return { '@type': 'List', '@class': range };
  if (arrayDepth > 1 && range !== 'sys:JSON')
    return { '@type': 'Array', '@class': range, '@dimensions': arrayDepth };
  return mayBeAbsent || hasBlanks ? { '@type': 'Optional', '@class': range } : range;
}

/** Whether its values are at different depths of arrays, which no collection can hold. */
function isRagged({ depths, arrayDepth }: FieldProfile): boolean {
  return arrayDepth > MAX_DIMENSIONS || [...depths].some((depth) => depth !== arrayDepth);
}
