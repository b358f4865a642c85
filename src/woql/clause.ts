import type { Variable } from '../engine/constraints/constraint.js';
import { isVariable, type Operand } from '../engine/joins/operand.js';
import type { Goal } from '../engine/search/stage.js';
import { didYouMean, MeanwhileError, quote } from '../errors.js';
import type { Snapshot } from '../graph/read/snapshot.js';
import type { Schema } from '../model/schema.js';
import { isJsonObject, type JsonObject } from '../values/json.js';
import { node, type Term } from '../values/term.js';
import { expectText } from '../values/text-types.js';
import { readValue } from './read-value.js';
import type { Environment } from './environment.js';
import { isOperand, type Template } from './template.js';
import { isUntyped, textOf } from './terms.js';

const ABOUT_THE_QUERY = [
  'BAD_USER_INPUT',
  'LIMIT_EXCEEDED',
  'INVALID_DOCUMENT',
  'KEY_CHANGED',
  'UNKNOWN_COMMIT',
  'HISTORY_PRUNED',
];

/** Turns one class of query into goals. */
export type Compiler = (clause: Clause) => Goal | readonly Goal[] | Promise<Goal | readonly Goal[]>;

/** An error that already says where in the query it is. */
class Located extends MeanwhileError {}

/** One place in a query's JSON. Every error that it makes names the path to that place. */
export class Clause {
  /** The fields that its compiler has looked for. */
  private readonly fieldsRead = new Set<string>();

  constructor(
    readonly json: unknown,
    readonly path: string,
    readonly env: Environment,
    private readonly compile: (clause: Clause) => Promise<Goal[]>,
  ) {}

  /** A clause for other JSON of the same query. */
  child(json: unknown, path: string, env = this.env): Clause {
    return new Clause(json, path, env, this.compile);
  }

  get snapshot(): Snapshot {
    return this.env.snapshot;
  }

  get schema(): Schema {
    return this.snapshot.schema;
  }

  get fields(): JsonObject {
    if (!isJsonObject(this.json)) throw this.error(`Expected an object, but found ${quote(this.json)}.`);
    return this.json;
  }

  get type(): string {
    return this.at('@type').text();
  }

  error(message: string): MeanwhileError {
    return new Located('BAD_USER_INPUT', `At ${this.path}: ${message}`);
  }

  /** Adds this clause's path to an error about the query, unless the error already has a path. */
  locate(error: unknown): unknown {
    const isPlaceless = error instanceof MeanwhileError && !(error instanceof Located);
    return isPlaceless && ABOUT_THE_QUERY.includes(error.code)
      ? new Located(error.code, `At ${this.path}: ${error.message}`, error.problems)
      : error;
  }

  attempt<T>(work: () => T): T {
    try {
      return work();
    } catch (error) {
      throw this.locate(error);
    }
  }

  optional(field: string, changes: Partial<Environment> = {}): Clause | undefined {
    this.fieldsRead.add(field);
    const json = Object.hasOwn(this.fields, field) ? this.fields[field] : undefined;
    if (json === undefined || json === null) return undefined;
    return this.child(json, `${this.path}.${field}`, { ...this.env, needed: undefined, ...changes });
  }

  at(field: string, changes?: Partial<Environment>): Clause {
    const found = this.optional(field, changes);
    if (!found) throw this.error(`The field ${quote(field)} is missing.`);
    return found;
  }

  /**
   * Refuses any field that the compiler has not read, so that a misspelt bound is not taken for an open one. Call it
   * last.
   */
  refuseOtherFields(): void {
    const other = Object.keys(this.fields).find(
      (field) => !field.startsWith('@') && !this.fieldsRead.has(field),
    );
    if (other !== undefined)
      throw this.error(`There is no field ${quote(other)}.${didYouMean(other, this.fieldsRead)}`);
  }

  items(): Clause[] {
    if (!Array.isArray(this.json)) throw this.error(`Expected an array, but found ${quote(this.json)}.`);
    return Array.from(this.json, (json, i) => this.child(json, `${this.path}[${i}]`));
  }

  /** The entry of a table that this clause's `@type` names. */
  choose<T>(table: Readonly<Record<string, T>>, what: string): T {
    const { type } = this;
    if (Object.hasOwn(table, type)) return table[type];
    throw this.error(`There is no ${what} ${quote(type)}.${didYouMean(type, Object.keys(table))}`);
  }

  /** The official client wraps some plain fields as literals. */
  private get plain(): unknown {
    return isJsonObject(this.json) && '@value' in this.json ? this.json['@value'] : this.json;
  }

  text(): string {
    const { plain } = this;
    if (typeof plain !== 'string') throw this.error(`Expected a string, but found ${quote(this.json)}.`);
    return this.attempt(() => expectText(plain, 'a query'));
  }

  count(): number {
    const { plain } = this;
    const count = typeof plain === 'string' && /^\s*\d+\s*$/.test(plain) ? Number(plain) : plain;
    if (typeof count === 'number' && Number.isSafeInteger(count) && count >= 0) return count;
    throw this.error(`Expected a whole number from 0 up, but found ${quote(this.json)}.`);
  }

  flag(): boolean {
    const { plain } = this;
    if (typeof plain === 'boolean') return plain;
    throw this.error(`Expected true or false, but found ${quote(this.json)}.`);
  }

  name(): string {
    const name = this.text();
    if (name === '') throw this.error('A name cannot be empty.');
    return name;
  }

  variable(): Variable {
    return this.env.scope.variable(this.name());
  }

  value(): Template {
    return this.attempt(() => readValue(this));
  }

  operand(): Operand {
    const value = this.value();
    if (!isOperand(value))
      throw this.error('A list or dictionary here cannot hold variables. Bind it with Equals.');
    return value;
  }

  /** A variable, or the node of a document. */
  id(): Operand {
    return this.named((term) => this.schema.context.compact(textOf(term)));
  }

  /** A variable, or the node of a class, a property or a datatype. */
  schemaNode(): Operand {
    return this.named((term) => this.schema.context.nodeId(textOf(term)));
  }

  query(): Promise<Goal[]> {
    return this.compile(this);
  }

  private named(idOf: (term: Term) => string): Operand {
    const operand = this.operand();
    if (isVariable(operand)) return operand;
    if (!isUntyped(operand))
      throw this.error(`Expected a node or a variable, but found ${quote(this.json)}.`);
    return node(idOf(operand));
  }
}
