/**
 * Pothos checks a field's resolver against the static type of its GraphQL type. Most types here are made at run time,
 * from the document schema, and have none. This file is the one place where that check is set aside: its callers
 * still say what a resolver is given, and the property tests check what it returns.
 */
import type { FieldRef, InputFieldMap, InputType, OutputType } from '@pothos/core';
import type { GraphQLFieldExtensions, GraphQLResolveInfo } from 'graphql';
import type { Context } from '../execution/context.js';
import type { Fields, Inputs, Pothos } from './types.js';

export type Output = OutputType<Pothos>;

export interface DynamicField<Source, Args> {
  readonly type: Output | [Output];
  readonly description: string;
  readonly deprecationReason?: string;
  readonly nullable?: boolean;
  readonly args?: InputFieldMap;
  /** Without one, the field is the source's property of the same name. */
  resolve?(source: Source, args: Args, context: Context, info: GraphQLResolveInfo): unknown;
  readonly extensions?: GraphQLFieldExtensions<Source, Context>;
}

/** The part of a field builder that does not depend on what the fields are of. */
export type AnyFields = Pick<Fields<never>, 'arg' | 'listRef'> & { field(options: never): FieldRef<Pothos> };

export function dynamicField<Source, Args = object>(
  t: AnyFields,
  field: DynamicField<Source, Args>,
): FieldRef<Pothos> {
  return t.field(field as never);
}

/** Lists of lists, to some depth. With `holes`, an item at any depth may be null. */
export function nestedList(t: AnyFields, item: Output, depth: number, holes: boolean): Output {
  return depth === 0
    ? item
    : nestedList(t, t.listRef(item, { nullable: holes as true }) as never, depth - 1, holes);
}

export function nestedInputList(
  t: Inputs,
  item: InputType<Pothos>,
  depth: number,
  holes: boolean,
): InputType<Pothos> {
  return depth === 0
    ? item
    : nestedInputList(t, t.listRef(item, { required: !holes as true }) as never, depth - 1, holes);
}
