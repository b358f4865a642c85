import {
  badInput,
  didYouMean,
  type ErrorCode,
  MeanwhileError,
  type Origin,
  type Problem,
  quote,
  refusal,
} from '../errors.js';
import { compareKeys } from '../order-keys/range.js';
import { isJsonObject, type JsonObject, MAX_NESTING, ownValue } from '../values/json.js';
import { classOf, propertyOf } from './class-of.js';
import { type Branch, fingerprint, type Tree } from './document-tree.js';
import { checkId, resolveLink } from './ids.js';
import { type Alias, RecordBuilder } from './record-builder.js';
import type { Schema } from './schema.js';
import {
  type ClassType,
  type DocumentRecord,
  holdsIds,
  type Property,
  type Slot,
  takesDefault,
} from './types.js';

/** A valid document, ready to write. */
export interface Draft {
  /**
   * The document's own record, and then those of its subdocuments. `matchKeys` may change their ids to use the
   * `alias`.
   */
  records: readonly DocumentRecord[];
  readonly origin?: Origin;
  /**
   * The other id of the document's key, if TerminusDB spells that key differently. `matchKeys` treats both ids as one
   * document.
   */
  readonly alias?: Alias;
  /**
   * The `@id` that a period came with, if its start now gives it another id. The draft replaces the document that has
   * the former id.
   */
  readonly formerId?: string;
}

/**
 * Checks a document against the schema, except for whether the targets of its links exist. Values may be JSON or
 * lexical text. `expected` is the class to assume when there is no `@type`. Throws one error that holds all of the
 * document's problems.
 */
export function parseDocument(schema: Schema, json: unknown, expected?: ClassType, origin?: Origin): Draft {
  return new DocumentParser(schema, origin).parse(json, expected);
}

/** Like `parseDocument`, for a document that was stored under an earlier schema. Its empty optional properties stay empty. */
export function parseStored(schema: Schema, json: JsonObject): Draft {
  return new DocumentParser(schema, undefined, null).parse(json, undefined);
}

/** Checks what is given for one property that holds no subdocuments, and returns it as it is stored. */
export function parseValue(schema: Schema, property: Property, input: unknown): Slot {
  const parser = new DocumentParser(schema, undefined);
  const value = parser.readSlot(property, input, property.name, 0);
  const message = parser.problems[0]?.message ?? countFault(property, value);
  if (message) throw badInput(message);
  return value as Slot;
}

/** Like `parseDocument`, for a row of a table: `inputs` holds the value for each slot of a concrete class. */
export function parseRow(
  schema: Schema,
  type: ClassType,
  inputs: readonly unknown[],
  id: unknown,
  origin?: Origin,
): Draft {
  const parser = new DocumentParser(schema, origin);
  return parser.draft(parser.readRow(type, inputs, id));
}

/**
 * The id that a document would get, and then its alias if it has one. Only its `@id` and the values of its key
 * need be valid yet.
 */
export function documentIds(schema: Schema, json: JsonObject, type: ClassType): string[] {
  const parser = new DocumentParser(schema, undefined);
  const builder = new RecordBuilder(schema, parser);
  const id = builder.idOf(parser.readTree(json, type, '', 0));
  return builder.alias ? [id, builder.alias.id] : [id];
}

class DocumentParser {
  readonly problems: Problem[] = [];

  constructor(
    private readonly schema: Schema,
    private readonly origin: Origin | undefined,
    /**
     * The value to assume for a property that is left out. With null, an optional property stays empty and does not
     * take its default.
     */
    private readonly omitted?: null,
  ) {}

  parse(json: unknown, expected: ClassType | undefined): Draft {
    let tree: Tree;
    try {
      tree = this.readTree(json, expected, '', 0);
    } catch (error) {
      this.caught(error, undefined, undefined);
      throw refusal(this.problems);
    }
    return this.draft(tree);
  }

  /** Turns a document that has been read into records, or throws all of its problems. */
  draft(tree: Tree): Draft {
    const builder = new RecordBuilder(this.schema, this);
    try {
      if (tree.type.subdocument)
        throw badInput(`${tree.type.name} is a subdocument. Write it inside its owner.`);
      if (this.problems.length === 0) builder.flatten(tree, builder.idOf(tree));
    } catch (error) {
      this.caught(error, undefined, undefined);
    }
    if (this.problems.length > 0) throw refusal(this.problems);
    return {
      records: builder.records,
      origin: this.origin,
      alias: builder.alias,
      formerId: builder.formerId,
    };
  }

  report(
    field: string | undefined,
    value: unknown,
    message: string,
    code: ErrorCode = 'INVALID_DOCUMENT',
  ): void {
    this.problems.push({ ...this.origin, code, field, value, message });
  }

  private caught(error: unknown, field: string | undefined, value: unknown): null {
    if (!(error instanceof MeanwhileError)) throw error;
    this.report(field, value, error.message);
    return null;
  }

  readTree(json: unknown, expected: ClassType | undefined, path: string, depth: number): Tree {
    if (!isJsonObject(json)) throw badInput(`${quote(json)} is not a document. Write a JSON object.`);
    if (depth > MAX_NESTING) throw badInput(`Subdocuments may nest ${MAX_NESTING} levels deep at most.`);
    const type = classOf(this.schema, json, expected);
    const values = new Array<Branch>(type.properties.size).fill(null);
    const problemsBefore = this.problems.length;
    let given: Map<Property, unknown> | undefined;

    for (const name in json) {
      const input = json[name];
      if (input === undefined || name === '@type' || name === '@id') continue;
      const property = propertyOf(this.schema, type, name);
      if (property?.default !== undefined) (given ??= new Map()).set(property, input);
      if (input === null) continue;
      if (property) {
        values[property.slot] = this.readSlot(property, input, path + name, depth);
      } else if (name === '@capture') {
        this.report(path + name, input, `${quote(input)} must be a name that no other document captures.`);
      } else {
        const hint = didYouMean(name, type.properties.keys());
        this.report(path + name, input, `${type.name} has no such property to hold ${quote(input)}.${hint}`);
      }
    }

    for (const property of type.properties.values()) {
      if (property.default === undefined) continue;
      if (takesDefault(property, given?.has(property) ? given.get(property) : this.omitted))
        values[property.slot] = this.readSlot(property, property.default, path + property.name, depth);
    }

    const tree = { type, path, id: json['@id'], values };
    this.checkCounts(tree, problemsBefore, json);
    return tree;
  }

  readRow(type: ClassType, inputs: readonly unknown[], id: unknown): Tree {
    const values = new Array<Branch>(type.properties.size);
    let isComplete = type.oneOf.length === 0;
    for (const property of type.properties.values()) {
      const given = inputs[property.slot];
      const input = takesDefault(property, given) ? property.default : (given ?? null);
      values[property.slot] = input === null ? null : this.readSlot(property, input, property.name, 0);
      if (input === null ? property.min > 0 : property.many) isComplete = false;
    }
    const tree = { type, path: '', id, values };
    if (!isComplete) this.checkCounts(tree, 0);
    return tree;
  }

  /** Reports each property that has too few values or too many, unless it already has a problem. */
  private checkCounts({ type, path, values }: Tree, problemsBefore: number, json?: JsonObject): void {
    const failed = (name: string): boolean =>
      this.problems
        .slice(problemsBefore)
        .some(({ field }) => field === path + name || field?.startsWith(`${path}${name}[`));
    for (const property of type.properties.values()) {
      const { name, slot, many } = property;
      const fault = countFault(property, values[slot]);
      if (fault && !failed(name))
        this.report(
          path + name,
          json && ownValue(json, name),
          many ? fault : `A ${type.name} needs a value here.`,
        );
    }
    for (const group of type.oneOf) {
      const given = group.filter((name) => values[type.properties.get(name)!.slot] !== null || failed(name));
      if (given.length === 1) continue;
      const message = `A ${type.name} needs exactly one of ${group.join(', ')}, but has ${given.join(' and ') || 'none'}.`;
      this.report(path + (given[1] ?? group[0]), undefined, message);
    }
  }

  readSlot(property: Property, input: unknown, path: string, depth: number): Branch {
    if (!property.many) return this.readValue(property, input, path, depth);
    const readItems = (items: unknown, at: string, dimensions: number): Branch => {
      if ((items === null || items === undefined) && property.container === 'array') return null;
      if (dimensions === 0) return this.readValue(property, items, at, depth);
      if (Array.isArray(items)) return items.map((item, i) => readItems(item, `${at}[${i}]`, dimensions - 1));
      this.report(at, items, `${quote(items)} is not an array.`);
      return null;
    };
    const items = readItems(Array.isArray(input) ? input : [input], path, property.dimensions) as Branch[];
    if (items.length === 0) return null;
    if (property.container !== 'set') return items;
    const keyOf = (item: Branch): string =>
      item === null || typeof item === 'object' ? fingerprint(item) : property.datatype.key(item);
    const distinct = new Map(items.map((item) => [keyOf(item), item]));
    return [...distinct].sort(([a], [b]) => compareKeys(a, b)).map(([, item]) => item);
  }

  private readValue(property: Property, input: unknown, path: string, depth: number): Branch {
    try {
      const { target, enum: choices } = property;
      if (target?.subdocument) return this.readTree(input, target, `${path}.`, depth + 1);
      if (holdsIds(property))
        return checkId(resolveLink(this.schema, target, this.referenceIn(input, target)));
      if (!choices) return property.datatype.parse(input, this.schema.zone);
      if (typeof input === 'string' && choices.values.includes(input)) return input;
      const hint =
        didYouMean(String(input), choices.values) ||
        ` Use one of: ${choices.values.slice(0, 20).join(', ')}.`;
      throw badInput(`${quote(input)} is not a value of ${choices.name}.${hint}`);
    } catch (error) {
      return this.caught(error, path, input);
    }
  }

  /**
   * A link is an id, or an object that holds only an id. Any other object is a link that `DocumentLinker` could not
   * resolve.
   */
  private referenceIn(input: unknown, target: ClassType | undefined): unknown {
    if (typeof input === 'string' || !isJsonObject(input)) return input;
    if (isIdOnly(input)) return input['@id'];
    if ('@ref' in input)
      throw badInput(`No document has "@capture": ${quote(input['@ref'])}, or its key needs this link.`);
    if (target) classOf(this.schema, input, target);
    throw badInput(`${quote(input)} is not an id. Write the linked document on its own, and its id here.`);
  }
}

function countFault({ many, min, max }: Property, value: Branch): string | undefined {
  const count = value === null ? 0 : many ? (value as Branch[]).length : 1;
  if (count >= min && count <= max) return undefined;
  return `It has ${count} values, but needs ${count < min ? `at least ${min}` : `at most ${max}`}.`;
}

export function isIdOnly(json: JsonObject): boolean {
  return '@id' in json && Object.keys(json).every((key) => key === '@id' || key === '@type');
}
