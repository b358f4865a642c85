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
import { isJsonObject, type JsonObject, MAX_NESTING } from '../values/json.js';
import { expectText } from '../values/text-types.js';
import { classOf, propertyOf } from './class-of.js';
import { type Branch, fingerprint, isTree, type Tree, treesIn } from './document-tree.js';
import {
  checkId,
  freshSuffix,
  isSubdocumentId,
  keySuffix,
  resolveLink,
  sha256,
  subdocumentId,
} from './ids.js';
import { entityOf, periodId } from './periods.js';
import { describeInversion, isPlainlyInOrder, placeRecord } from './place.js';
import type { Schema } from './schema.js';
import { isValueHashId, terminusSuffix } from './terminus-ids.js';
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

export interface Alias {
  readonly id: string;
  /** Whether the document chose between the two ids by giving an `@id`. */
  readonly chosen: boolean;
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
  try {
    parser.finish(parser.readRow(type, inputs, id));
  } catch (error) {
    parser.caught(error, undefined, undefined);
  }
  return parser.draft();
}

/**
 * The id that a document would get, and then its alias if it has one. Only its `@id` and the values of its key
 * need be valid yet.
 */
export function documentIds(schema: Schema, json: JsonObject, type: ClassType): string[] {
  const parser = new DocumentParser(schema, undefined);
  const id = parser.idOf(parser.readTree(json, type, '', 0));
  return parser.alias ? [id, parser.alias.id] : [id];
}

class DocumentParser {
  readonly problems: Problem[] = [];
  alias: Alias | undefined;
  private formerId: string | undefined;
  private readonly records: DocumentRecord[] = [];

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
    try {
      this.finish(this.readTree(json, expected, '', 0));
    } catch (error) {
      this.caught(error, undefined, undefined);
    }
    return this.draft();
  }

  /** Gives a document its id, and turns it and its subdocuments into records. */
  finish(tree: Tree): void {
    if (tree.type.subdocument)
      throw badInput(`${tree.type.name} is a subdocument. Write it inside its owner.`);
    if (this.problems.length === 0) this.flatten(tree, this.idOf(tree));
  }

  draft(): Draft {
    if (this.problems.length > 0) throw refusal(this.problems);
    return { records: this.records, origin: this.origin, alias: this.alias, formerId: this.formerId };
  }

  private report(
    field: string | undefined,
    value: unknown,
    message: string,
    code: ErrorCode = 'INVALID_DOCUMENT',
  ): void {
    this.problems.push({ ...this.origin, code, field, value, message });
  }

  caught(error: unknown, field: string | undefined, value: unknown): null {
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
        this.report(path + name, json?.[name], many ? fault : `A ${type.name} needs a value here.`);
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

  /** The end of the id, where the class's key decides it. */
  private suffixOf(tree: Tree): string | undefined {
    const { key } = tree.type;
    if ('fields' in key)
      return keySuffix(
        key.kind,
        key.fields.map(({ slot }) => tree.values[slot] as Slot),
      );
    return key.kind === 'ValueHash' ? sha256(fingerprint(tree)) : undefined;
  }

  idOf(tree: Tree): string {
    const { type } = tree;
    const given =
      tree.id === undefined || tree.id === null
        ? undefined
        : this.schema.context.compact(expectText(tree.id, '@id'));
    const suffix = this.suffixOf(tree);
    if (suffix === undefined) return given ?? type.base + freshSuffix();
    const isPeriod = type.placement?.periods;
    const ours = isPeriod ? periodId(type.base + suffix, type, tree.values as Slot[]) : type.base + suffix;
    if (isPeriod && given !== undefined && entityOf(given) === entityOf(ours)) {
      if (given !== ours) this.formerId = given;
      return ours;
    }
    const other = isPeriod ? undefined : terminusSuffix(this.schema, type, tree.values as Slot[]);
    const theirs = other === undefined ? ours : type.base + other;
    const chosen = given !== undefined;
    if (given === undefined || given === ours) {
      if (theirs !== ours) this.alias = { id: theirs, chosen };
      return ours;
    }
    if (given === theirs || isValueHashId(type, given)) {
      this.alias = { id: ours, chosen };
      return given;
    }
    const fields = 'fields' in type.key ? type.key.fields.map(({ name }) => name).join(', ') : undefined;
    const message =
      `The key makes the id ${quote(ours)}, not ${quote(given)}. ` +
      'A key cannot change: create a new document and delete this one.';
    this.report(fields ?? '@id', given, message, 'KEY_CHANGED');
    return ours;
  }

  private flatten(tree: Tree, id: string): void {
    const { type, path, values } = tree;
    const record = { id: checkId(id), type, values: values as Slot[] };
    this.records.push(record);
    for (const property of type.properties.values()) {
      if (property.target?.subdocument)
        values[property.slot] = this.detach(values[property.slot], id, property);
    }
    if (isPlainlyInOrder(record)) return;
    // A span that takes an end from a linked point is checked again later, when the point's time is known.
    const span = placeRecord(record, this.schema.zone, () => undefined);
    if (span.start > span.end) {
      const { field, value, message } = describeInversion(record, span);
      this.report(path + field, value, message);
    }
  }

  /** Makes a record of each subdocument in a slot, and replaces the subdocument with its id. */
  private detach(slot: Branch, owner: string, property: Property): Branch {
    const ids = this.subdocumentIds(treesIn(slot), owner, property);
    const visit = (branch: Branch): Branch => {
      if (!isTree(branch)) return Array.isArray(branch) ? branch.map(visit) : branch;
      this.flatten(branch, ids.get(branch)!);
      return ids.get(branch)!;
    };
    return visit(slot);
  }

  /**
   * A subdocument keeps its `@id` if that fits its owner, property and key. Any other gets an id from its key, or
   * else the next free number.
   */
  private subdocumentIds(trees: readonly Tree[], owner: string, property: Property): Map<Tree, string> {
    const ids = new Map<Tree, string>();
    const taken = new Set<string>();
    const isOrdered = property.container === 'list' || property.container === 'array';
    const idWith = ({ type }: Tree, suffix: string): string =>
      subdocumentId(owner, property.name, type, suffix);
    for (const tree of trees) {
      const given = typeof tree.id === 'string' ? this.schema.context.compact(tree.id) : '';
      const suffix = isOrdered ? undefined : this.suffixOf(tree);
      if (suffix === undefined) {
        if (taken.has(given) || !isSubdocumentId(given, owner, property.name, tree.type)) continue;
        taken.add(given);
        ids.set(tree, given);
        continue;
      }
      const id = idWith(tree, suffix);
      if (taken.has(id))
        this.report(tree.path.slice(0, -1), id, `Two subdocuments have the id ${quote(id)}.`, 'DUPLICATE_ID');
      const theirs = idWith(tree, terminusSuffix(this.schema, tree.type, tree.values as Slot[]) ?? suffix);
      taken.add(id);
      ids.set(tree, given === theirs ? given : id);
    }
    let number = 0;
    for (const [position, tree] of trees.entries()) {
      if (ids.has(tree)) continue;
      number = Math.max(number, position);
      while (taken.has(idWith(tree, String(number)))) number++;
      ids.set(tree, idWith(tree, String(number++)));
    }
    return ids;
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
