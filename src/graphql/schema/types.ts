import SchemaBuilder, {
  type EnumRef,
  type FieldMap,
  type InputFieldBuilder,
  type InputFieldMap,
  type InputObjectRef,
  type InterfaceRef,
  type ObjectFieldBuilder,
  type ObjectRef,
} from '@pothos/core';
import type { GraphQLSchema } from 'graphql';
import type { MeanwhileError } from '../../errors.js';
import type { Role } from '../../model/access/role.js';
import type { BackLink, Schema } from '../../model/schema.js';
import type { ClassType } from '../../model/types.js';
import type { Context } from '../execution/context.js';
import type { SourceFactory } from '../execution/scope.js';
import { Names, type Verb, VERBS } from './names.js';
import type { SchemaOptions } from './schema-options.js';

interface Settings {
  Context: Context;
  DefaultFieldNullability: false;
  Scalars: { ID: { Input: string; Output: string } };
}

export type Pothos = PothosSchemaTypes.ExtendDefaultTypes<Settings>;
export type Fields<Source> = ObjectFieldBuilder<Pothos, Source>;
export type Inputs = InputFieldBuilder<Pothos, 'InputObject'>;
export type Composite<Source> = ObjectRef<Pothos, Source> | InterfaceRef<Pothos, Source>;
export type Input<Shape> = InputObjectRef<Pothos, Shape>;
export type Enum<Value> = EnumRef<Pothos, Value, Value>;

/** An input object whose fields depend on the document schema. */
export type Loose = Readonly<Record<string, unknown>>;

/** A type for every class, which mirrors the classes' inheritance. */
export interface TypeHierarchy<Source> {
  /** What its types' names add to their classes' names. */
  readonly suffix: string;
  describe(type: ClassType): string;
  fields(type: ClassType, t: Fields<Source>): FieldMap;
  classOf(source: Source): ClassType;
  /** Interfaces that every member has. */
  readonly interfaces?: readonly InterfaceRef<Pothos, Source>[];
}

/** A document schema's GraphQL schema, and what its resolvers need with it. */
export interface Built {
  readonly schema: GraphQLSchema;
  readonly sources: SourceFactory;
  readonly types: Types;
  /** Why the application's `typeDefs` do not fit this document schema. They are then left out. */
  readonly fault: MeanwhileError | undefined;
  /** About how much memory it takes. */
  readonly bytes: number;
  sdl(): string;
}

const DEEPEST = 100;

/** The GraphQL types of one document schema, as they are built. Each is defined the first time that it is asked for. */
export class Types {
  readonly builder = new SchemaBuilder<Settings>({ defaultFieldNullability: false });
  readonly names: Names;
  private readonly refs = new Map<string, unknown>();
  /** How many types are being implemented, one inside another, and the types that wait for those to be done. */
  private depth = 0;
  private readonly postponed: (() => unknown)[] = [];

  constructor(
    readonly schema: Schema,
    readonly options: SchemaOptions,
    /** Set if `schema` is a role's part of the store's. */
    readonly role?: Role,
    /** Set with `role`: the GraphQL schema that has everything, in whose terms its rules are written. */
    readonly whole?: Built,
  ) {
    this.names = new Names(role?.whole ?? schema);
  }

  /** The whole document schema, with the classes and properties that a role cannot see. */
  get storedSchema(): Schema {
    return (this.whole?.types ?? this).schema;
  }

  /** `implement` runs after the type is registered, so its fields may refer to it. */
  once<Ref>(name: string, make: () => Ref, implement?: (ref: Ref) => unknown): Ref {
    if (this.refs.has(name)) return this.refs.get(name) as Ref;
    const ref = make();
    this.refs.set(name, ref);
    if (implement) this.nest(() => implement(ref));
    return ref;
  }

  /** A type's fields define the types that they refer to, so a long chain of links would overflow the stack. */
  private nest(work: () => unknown): void {
    if (this.depth === DEEPEST) return void this.postponed.push(work);
    this.depth++;
    work();
    while (this.depth === 1 && this.postponed.length > 0) this.postponed.shift()!();
    this.depth--;
  }

  object<Source>(
    name: string,
    description: string,
    fields: (t: Fields<Source>) => FieldMap,
  ): ObjectRef<Pothos, Source> {
    const { builder } = this;
    return this.once(
      name,
      () => builder.objectRef<Source>(name),
      (ref) => ref.implement({ description, fields }),
    );
  }

  input<Shape extends object = Loose>(
    name: string,
    description: string,
    fields: (t: Inputs) => InputFieldMap,
  ): Input<Shape> {
    const make = (): Input<Shape> => this.builder.inputRef<Shape, false>(name) as Input<Shape>;
    return this.once(name, make, (ref) =>
      this.builder.inputType(ref as Input<object>, { description, fields }),
    );
  }

  enum<Value extends string>(
    name: string,
    description: string,
    values: Iterable<readonly [name: string, value: Value, description: string, deprecationReason?: string]>,
  ): Enum<Value> {
    return this.once(name, () => {
      const entries = [...values].map(
        ([key, value, about, deprecationReason]) =>
          [key, { value, description: about, deprecationReason }] as const,
      );
      return this.builder.enumType(name, { description, values: Object.fromEntries(entries) }) as Enum<Value>;
    });
  }

  /** The hierarchy's type for any document of a class: an interface if the class has subclasses. */
  member<Source>(hierarchy: TypeHierarchy<Source>, type: ClassType): Composite<Source> {
    if (!this.isPolymorphic(type)) return this.exactly(hierarchy, type);
    const name = this.names.type(type, hierarchy.suffix + (type.abstract ? '' : 'Interface'));
    return this.once(
      name,
      () => this.builder.interfaceRef<Source>(name),
      (ref) => {
        ref.implement({
          description: hierarchy.describe(type) + (type.abstract ? '' : ' Its subclasses are included.'),
          interfaces: () => this.interfacesOf(hierarchy, type.ancestors),
          fields: (t) => hierarchy.fields(type, t as unknown as Fields<Source>),
          resolveType: (source) => this.names.type(hierarchy.classOf(source), hierarchy.suffix),
        });
        for (const each of type.concrete) this.exactly(hierarchy, each);
      },
    );
  }

  /** The hierarchy's object type for a concrete class. */
  exactly<Source>(hierarchy: TypeHierarchy<Source>, type: ClassType): ObjectRef<Pothos, Source> {
    const name = this.names.type(type, hierarchy.suffix);
    const lineage = this.isPolymorphic(type) ? [type, ...type.ancestors] : type.ancestors;
    return this.once(
      name,
      () => this.builder.objectRef<Source>(name),
      (ref) =>
        ref.implement({
          description: hierarchy.describe(type),
          interfaces: () => this.interfacesOf(hierarchy, lineage),
          fields: (t) => hierarchy.fields(type, t),
        }),
    );
  }

  /** Adds fields to an object type or an interface that has been defined. */
  addFields<Source>(ref: Composite<Source>, fields: (t: Fields<Source>) => FieldMap): void {
    if (ref.kind === 'Object') this.builder.objectFields(ref, fields);
    else this.builder.interfaceFields(ref, (t) => fields(t as unknown as Fields<Source>));
  }

  /** Whether a class has `when`. */
  isTemporal(type: ClassType): boolean {
    return [type, ...type.ancestors].some(({ placement }) => placement !== undefined);
  }

  /** Whether a class or any of its subclasses has `when`. */
  mayBeTemporal(type: ClassType): boolean {
    return [type, ...type.concrete].some((each) => this.isTemporal(each));
  }

  temporalClasses(): ClassType[] {
    return [...this.schema.classes.values()].filter((type) => this.isTemporal(type));
  }

  /** A subdocument has no history of its own, but must have every field of a plain class that it inherits from. */
  hasHistory(type: ClassType): boolean {
    return this.hasPast(type) && [type, ...type.ancestors].some(({ subdocument }) => !subdocument);
  }

  /** Whether the caller may read a class at earlier commits. With no class, whether it may read any class so. */
  hasPast(type?: ClassType): boolean {
    const { role } = this;
    return !role || (type ? role.ruleFor(type)?.read.history === true : role.hasHistory);
  }

  /** Whether a class has the mutations of a verb. */
  mayWrite(type: ClassType, verb: Verb): boolean {
    if (type.abstract && (verb === 'create' || verb === 'upsert')) return false;
    if (!this.role) return true;
    const only = this.role.ruleFor(type)?.write?.only ?? [];
    if (verb !== 'upsert') return only.includes(verb);
    // To replace a document whole would clear what the role cannot see.
    const seesAll = type.properties.size === this.role.whole.classes.get(type.name)!.properties.size;
    return seesAll && only.includes('create') && only.includes('update');
  }

  /** Makes the mutation field of each verb that a class allows. */
  mutations<Field>(
    type: ClassType,
    nameOf: (verb: Verb) => string,
    fields: Record<Verb, () => Field>,
  ): Record<string, Field> {
    const verbs = VERBS.filter((verb) => this.mayWrite(type, verb));
    return Object.fromEntries(verbs.map((verb) => [nameOf(verb), fields[verb]()]));
  }

  /** The links to a class, and to those that it inherits from, by the names of their fields. */
  backLinks(type: ClassType): [name: string, link: BackLink][] {
    const links = [...type.ancestors.toReversed(), type].flatMap((each) =>
      each.subdocument ? [] : this.schema.backLinks(each),
    );
    return links.map((link) => [this.names.backLink(type, link), link]);
  }

  private isPolymorphic(type: ClassType): boolean {
    return (
      type.abstract || [...this.schema.classes.values()].some(({ ancestors }) => ancestors.includes(type))
    );
  }

  private interfacesOf<Source>(hierarchy: TypeHierarchy<Source>, lineage: readonly ClassType[]): never[] {
    return [
      ...(hierarchy.interfaces ?? []),
      ...lineage.map((type) => this.member(hierarchy, type)),
    ] as never[];
  }
}
