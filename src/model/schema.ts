import { isDeepStrictEqual } from 'node:util';
import { badInput, didYouMean, MeanwhileError, type Origin, quote, refusal } from '../errors.js';
import { Zone } from '../time/zone.js';
import type { JsonObject } from '../values/json.js';
import type { Context } from './context.js';
import type { ClassType, EnumType, Property } from './types.js';

/** A property that links to a class, and the class that declares it. */
export interface BackLink {
  readonly source: ClassType;
  readonly property: Property;
}

/** A checked document schema. `parseSchema` makes one. */
export class Schema {
  readonly zone: Zone;

  constructor(
    /** The definitions as they were given. */
    readonly json: readonly JsonObject[],
    readonly context: Context,
    readonly classes: ReadonlyMap<string, ClassType>,
    readonly enums: ReadonlyMap<string, EnumType>,
    readonly foreign: ReadonlySet<string>,
    /** Where a class, or one of its keys, is written. */
    private readonly originOf: (name: string, key?: string) => Origin = () => ({}),
  ) {
    this.zone = context.zone;
  }

  /** Whether the two differ at most in the order of their keywords, as a schema and its translation to SDL do. */
  isSameAs(other: Schema): boolean {
    const order = ({ context, classes }: Schema): string[][] =>
      [context.prefixes, ...[...classes.values()].map(({ properties }) => properties)].map((map) => [
        ...map.keys(),
      ]);
    return isDeepStrictEqual(this.json, other.json) && isDeepStrictEqual(order(this), order(other));
  }

  /** Adds the file and the line to an error in this schema that was found after parsing, such as one in a rule. */
  located(error: unknown): unknown {
    if (!(error instanceof MeanwhileError) || error.code !== 'INVALID_SCHEMA') return error;
    const { problems } = error;
    if (problems.length === 0 || !problems.every(({ id }) => id && this.classes.has(id))) return error;
    return refusal(problems.map((problem) => ({ ...this.originOf(problem.id!, problem.field), ...problem })));
  }

  /** The zone that a request names, or else the store's. */
  zoneNamed(name: string | null | undefined): Zone {
    return typeof name === 'string' ? Zone.named(name) : this.zone;
  }

  /** Takes a short name or an IRI. */
  findClass(name: string): ClassType | undefined {
    return this.classes.get(name) ?? this.classes.get(this.context.nameOf(name));
  }

  classNamed(name: string): ClassType {
    const type = this.findClass(name);
    if (!type)
      throw badInput(`The schema has no class ${quote(name)}.${didYouMean(name, this.classes.keys())}`);
    return type;
  }

  /** The links whose declared target is exactly this class. */
  backLinks(target: ClassType): BackLink[] {
    return [...this.classes.values()].flatMap((source) =>
      [...source.properties.values()]
        .filter((property) => property.target === target && property.owner === source.name)
        .map((property) => ({ source, property })),
    );
  }

  /** The node that stands for an enum value in a triple. */
  enumNodeId(type: EnumType, value: string): string {
    return `${this.context.nodeId(type.name)}/${encodeURIComponent(value)}`;
  }
}
