import { badInput, MeanwhileError, type Origin, type Problem, quote, refusal } from '../errors.js';
import { DATATYPES } from '../values/datatypes.js';
import { EXTENDED_TYPES } from '../values/extended-types.js';
import { isJsonObject, type JsonObject, sendable } from '../values/json.js';
import { propertyNamed } from './class-of.js';
import { Context, localName } from './context.js';
import { readDefaults } from './defaults.js';
import { checkMetadataKeys } from './metadata-keys.js';
import { parsePlacement } from './parse-placement.js';
import { checkKeywords, parsePropertyShape, type PropertyShape } from './parse-property.js';
import { Schema } from './schema.js';
import type { ClassType, EnumType, Key, Property } from './types.js';

const MAX_PROPERTIES = 4000;
const KINDS = ['@context', 'Class', 'Enum', 'TaggedUnion', 'Foreign'];
const COMMON_KEYWORDS = ['@type', '@id', '@documentation', '@metadata'];
const CLASS_KEYWORDS = [
  ...COMMON_KEYWORDS,
  ...['@inherits', '@abstract', '@subdocument', '@oneOf', '@key', '@base', '@unfoldable', '@shared'],
];

/** Says where a definition, or one of its fields, is written. */
export type Locator = (definition: number, field?: string) => Origin;

/** Checks a schema in TerminusDB's schema language, and reports every problem that it can find at once. */
export function parseSchema(json: unknown, locate: Locator = () => ({})): Schema {
  if (!Array.isArray(json) || !json.every(isJsonObject)) {
    throw refusal([
      { ...locate(-1), code: 'INVALID_SCHEMA', message: 'A schema is a JSON array of objects.' },
    ]);
  }
  // A schema is stored as plain JSON, so a number that a double cannot hold is kept as its digits.
  const hasExactNumbers = JSON.stringify(json).includes('"isLosslessNumber"');
  return new SchemaParser(hasExactNumbers ? (sendable(json) as JsonObject[]) : json, locate).parse();
}

type OpenClass = { -readonly [K in keyof ClassType]: ClassType[K] };

class SchemaParser {
  private readonly problems: Problem[] = [];
  private readonly classes = new Map<string, OpenClass>();
  private readonly enums = new Map<string, EnumType>();
  private readonly foreign = new Set<string>();
  private readonly definitions = new Map<string, JsonObject>();
  private readonly schema: Schema;

  constructor(
    private readonly json: JsonObject[],
    private readonly locate: Locator,
  ) {
    const [written, second] = json.filter((definition) => definition['@type'] === '@context');
    if (second) this.report(second, '@type', 'A schema has one @context at most.');
    const context =
      (written && this.attempt(written, undefined, () => new Context(written))) ?? new Context();
    this.schema = new Schema(json, context, this.classes, this.enums, this.foreign, (name, key) =>
      locate(json.indexOf(this.definitions.get(name)!), key),
    );
  }

  parse(): Schema {
    for (const definition of this.json) {
      this.attempt(definition, undefined, () => this.declare(definition));
      this.attempt(definition, '@metadata', () => checkMetadataKeys(definition));
    }
    this.step('@inherits', (type) => (type.ancestors = this.ancestorsOf(type, [])));
    this.step(undefined, (type) => this.inherit(type));
    this.step(undefined, (type) => this.readProperties(type));
    this.step('@key', (type) => (type.key = this.keyOf(type)));
    this.step('temporal', (type) => (type.placement = parsePlacement(type)));
    this.step('@metadata', (type) => readDefaults(this.schema, type));
    return this.schema;
  }

  /** Runs an action on every class, and throws if this step or an earlier one found a problem. */
  private step(field: string | undefined, action: (type: OpenClass) => unknown): void {
    if (this.problems.length === 0) {
      for (const type of this.classes.values())
        this.attempt(this.definitionOf(type), field, () => action(type));
    }
    if (this.problems.length > 0) throw refusal(this.problems);
  }

  private attempt<T>(definition: JsonObject, field: string | undefined, action: () => T): T | undefined {
    try {
      return action();
    } catch (error) {
      if (!(error instanceof MeanwhileError)) throw error;
      this.report(definition, field, error.message);
      return undefined;
    }
  }

  private report(definition: JsonObject, field: string | undefined, message: string): void {
    const id = [definition['@id'], definition['@type']].find((name) => typeof name === 'string');
    if (this.problems.some((known) => known.id === id && known.field === field && known.message === message))
      return;
    const origin = this.locate(this.json.indexOf(definition), field);
    this.problems.push({ ...origin, code: 'INVALID_SCHEMA', id, field, message });
  }

  private definitionOf(type: ClassType): JsonObject {
    return this.definitions.get(type.name)!;
  }

  private declare(definition: JsonObject): void {
    const { '@type': kind, '@id': id, '@base': base, '@metadata': metadata = {} } = definition;
    if (typeof kind !== 'string' || !KINDS.includes(kind)) {
      throw badInput(`@type is ${quote(kind)}, but must be one of ${KINDS.join(', ')}.`);
    }
    if (kind === '@context') return;
    if (typeof id !== 'string' || id === '') throw badInput(`A ${kind} needs a name in @id.`);
    const name = this.schema.context.nameOf(id);
    // A schema may give a class the name of an extended datatype, as one inferred from RDFS does to rdfs:Literal.
    const isReserved = DATATYPES.has(name) && !EXTENDED_TYPES.some((type) => type.name === name);
    if (this.definitions.has(name) || isReserved) throw badInput(`${quote(id)} is defined twice.`);
    this.definitions.set(name, definition);

    if (kind === 'Foreign') return void this.foreign.add(name);
    if (kind === 'Enum') return void this.enums.set(name, parseEnum(name, definition));
    checkKeywords(definition, CLASS_KEYWORDS);
    if (!isJsonObject(metadata)) throw badInput(`@metadata must be an object, but is ${quote(metadata)}.`);
    if (base !== undefined && typeof base !== 'string')
      throw badInput(`@base must be text, but is ${quote(base)}.`);
    this.classes.set(name, {
      name,
      abstract: isSet(definition['@abstract']),
      subdocument: false,
      ancestors: [],
      concrete: [],
      properties: new Map(),
      oneOf: [],
      key: { kind: 'Random' },
      base:
        base === undefined ? `${encodeURIComponent(localName(name))}/` : this.schema.context.compact(base),
      description: documentation(definition).comment,
      metadata,
    });
  }

  private ancestorsOf(type: ClassType, path: readonly ClassType[]): ClassType[] {
    if (path.includes(type)) {
      throw badInput(`Inheritance goes in a circle: ${[...path, type].map(({ name }) => name).join(' → ')}.`);
    }
    if (type.ancestors.length > 0) return [...type.ancestors];
    const parents = [this.definitionOf(type)['@inherits'] ?? []]
      .flat()
      .map((name) => this.schema.classNamed(String(name)));
    return [
      ...new Set([...parents, ...parents.flatMap((parent) => this.ancestorsOf(parent, [...path, type]))]),
    ];
  }

  private inherit(type: OpenClass): void {
    type.subdocument = [type, ...type.ancestors].some((each) =>
      isSet(this.definitionOf(each)['@subdocument']),
    );
    type.concrete = [...this.classes.values()].filter(
      (other) => !other.abstract && (other === type || other.ancestors.includes(type)),
    );
  }

  private readProperties(type: OpenClass): void {
    const found = new Map<string, Omit<Property, 'slot'>>();
    const oneOf: string[][] = [];
    // A class has fewer ancestors than any of its descendants, so parents come before their children.
    for (const owner of [
      ...type.ancestors.toSorted((a, b) => a.ancestors.length - b.ancestors.length),
      type,
    ]) {
      const definition = this.definitionOf(owner);
      const descriptions = documentation(definition).members;
      const add = (written: string, json: unknown, choice: boolean): string => {
        const name = this.schema.context.nameOf(written);
        this.attempt(definition, written, () => {
          let shape = parsePropertyShape(this.schema, json);
          if (choice && !shape.many) shape = { ...shape, container: 'optional', min: 0 };
          if (name === '' || name === 'rdf:type') throw badInput(`${quote(name)} cannot name a property.`);
          const earlier = found.get(name);
          if (earlier && !sameShape(earlier, shape)) {
            throw badInput(`${type.name} also has it from ${earlier.owner}, with a different type.`);
          }
          if (!earlier)
            found.set(name, {
              ...shape,
              name,
              owner: owner.name,
              description: comment(descriptions[written]),
              deprecation: [type, ...type.ancestors]
                .map(({ metadata }) => deprecationOf(metadata, written))
                .find((reason) => reason !== undefined),
            });
        });
        return name;
      };
      const own = Object.entries(definition).filter(([key]) => !key.startsWith('@'));
      const isUnion = definition['@type'] === 'TaggedUnion';
      const names = own.map(([name, json]) => add(name, json, isUnion));
      if (isUnion) oneOf.push(names);
      for (const group of [definition['@oneOf'] ?? []].flat()) {
        if (!isJsonObject(group)) throw badInput(`@oneOf takes objects of properties, not ${quote(group)}.`);
        oneOf.push(Object.entries(group).map(([name, json]) => add(name, json, true)));
      }
    }
    if (found.size > MAX_PROPERTIES) throw badInput(`A class may have ${MAX_PROPERTIES} properties at most.`);
    const slots = [...found.keys()].sort();
    type.properties = new Map(
      [...found].map(([name, rest]) => [name, { ...rest, slot: slots.indexOf(name) }]),
    );
    type.oneOf = oneOf;
  }

  private keyOf(type: ClassType): Key {
    const json =
      [type, ...type.ancestors].map((each) => this.definitionOf(each)['@key']).find(Boolean) ?? 'Random';
    const { '@type': kind, '@fields': names } = isJsonObject(json)
      ? json
      : { '@type': json, '@fields': undefined };
    if (kind === 'UuidV7') return { kind: 'Random' };
    if (kind === 'Random' || kind === 'ValueHash') return { kind };
    if (kind !== 'Lexical' && kind !== 'Hash') {
      throw badInput(`${quote(kind)} is not a kind of key. Use Lexical, Hash, ValueHash or Random.`);
    }
    if (!Array.isArray(names) || names.length === 0) throw badInput(`A ${kind} key needs a list of @fields.`);
    const fields = names.map(String).map((name) => {
      const property = propertyNamed(this.schema, type, name);
      if (property.target?.subdocument)
        throw badInput(`${quote(name)} is a subdocument, so it cannot be in a key.`);
      return property;
    });
    return { kind, fields };
  }
}

/** TerminusDB writes a flag as `[]`. */
export function isSet(flag: unknown): boolean {
  return flag !== undefined && flag !== false && flag !== null;
}

function sameShape(a: PropertyShape, b: PropertyShape): boolean {
  return (Object.keys(b) as (keyof PropertyShape)[]).every((key) => a[key] === b[key]);
}

function parseEnum(name: string, definition: JsonObject): EnumType {
  checkKeywords(definition, [...COMMON_KEYWORDS, '@value', '@key', '@base']);
  const values = definition['@value'];
  const isText = (value: unknown): value is string => typeof value === 'string' && value.isWellFormed();
  if (
    !Array.isArray(values) ||
    values.length === 0 ||
    !values.every(isText) ||
    new Set(values).size < values.length
  ) {
    throw badInput(`@value must be a list of different strings, but is ${quote(values)}.`);
  }
  const { comment: description, members } = documentation(definition);
  const metadata = definition['@metadata'];
  const ordered = isJsonObject(metadata) && metadata.ordered === true;
  const deprecations = new Map(values.map((value) => [value, deprecationOf(metadata, value)]));
  return { name, values, ordered, description, valueDescriptions: members, deprecations };
}

/** `@metadata.deprecated` maps the names of properties or enum values to the reasons not to use them. */
function deprecationOf(metadata: unknown, name: string): string | undefined {
  const reasons = isJsonObject(metadata) ? metadata.deprecated : undefined;
  const reason = isJsonObject(reasons) ? reasons[name] : undefined;
  return typeof reason === 'string' ? reason : undefined;
}

/** `@documentation` is a string, an object, or one object for each language, of which the first is used. */
export function documentation(definition: JsonObject): { comment?: string; members: JsonObject } {
  const [json]: unknown[] = [definition['@documentation']].flat();
  const members = isJsonObject(json) ? (json['@properties'] ?? json['@values']) : undefined;
  return { comment: comment(json), members: isJsonObject(members) ? members : {} };
}

export function comment(json: unknown): string | undefined {
  const text = isJsonObject(json) ? (json['@comment'] ?? json['@label']) : json;
  return typeof text === 'string' ? text : undefined;
}
