import { getNamedType, TypeInfo, visit, visitWithTypeInfo } from 'graphql';
import type { ClassType } from '../../model/types.js';
import type { Preparation } from '../execution/preparation.js';
import { singleFields } from '../filters/single-fields.js';
import type { Types } from '../schema/types.js';
import { DOCUMENT_OPERANDS } from '../time/span-input.js';

export interface ClassesRead {
  /** The names of the concrete classes whose documents an operation's answer may depend on. */
  readonly all: ReadonlySet<string>;
  /** The classes that it may read other than as the matches of its root field. Undefined if it may read anything. */
  readonly beyond: readonly ClassType[] | undefined;
}

/**
 * A link counts as read if its name is anywhere in the operation or its variables. So the result may have too many
 * classes, but never too few.
 */
export function classesRead(own: Types, root: ClassType, preparation: Preparation): ClassesRead {
  // An access rule follows links of its own, even to classes that its role does not have.
  const types = own.whole?.types ?? own;
  const { names, schema } = types;
  const { words, isOpaque } = wordsIn(
    preparation,
    own.role?.rules.map(({ type, read, guardedEnds }) => [
      read.where,
      guardedEnds.map(({ name }) => names.field(type, name)),
    ]),
  );
  // A span can be taken from a document of any class.
  if (isOpaque || DOCUMENT_OPERANDS.some((word) => words.has(word)))
    return { all: new Set(schema.classes.keys()), beyond: undefined };
  // A role's history of a document has a change wherever a link of it comes into sight, or goes out.
  const followsAll = own.role !== undefined && words.has('history');
  const neighbours = (type: ClassType): ClassType[] =>
    [
      ...[...type.properties.values()].map(
        ({ name, target }) => (followsAll || words.has(names.field(type, name))) && target,
      ),
      ...types.backLinks(type).map(([name, { source }]) => words.has(name) && source),
      ...[...singleFields(types, type)].flatMap(([name, { via, property }]) =>
        words.has(name) ? [via?.target, property.target] : [],
      ),
    ].filter((neighbour) => !!neighbour);
  const whole = schema.classes.get(root.name)!;
  const roots = [whole, ...whole.concrete];
  const named = [...schema.classes.values()].filter((type) => words.has(names.many(type)));
  const beyond = new Set([...named, ...roots.flatMap(neighbours)]);
  for (const type of beyond) for (const next of [...type.concrete, ...neighbours(type)]) beyond.add(next);
  return { all: new Set([...roots, ...beyond].map(({ name }) => name)), beyond: [...beyond] };
}

/**
 * The names and strings in an operation, its variables and the caller's rules. The operation is opaque if it selects a
 * field that may read anything: an application's own, or one that gives any document.
 */
function wordsIn(
  { schema, document, variables }: Preparation,
  rules: unknown,
): { words: Set<string>; isOpaque: boolean } {
  const words = new Set<string>();
  const types = new TypeInfo(schema);
  let isOpaque = false;
  const visitor = visitWithTypeInfo(types, {
    Name({ value }, key) {
      const isRootField = key === 'name' && types.getParentType() === schema.getSubscriptionType();
      if (!isRootField || value !== types.getFieldDef()?.name) words.add(value);
    },
    StringValue: ({ value }) => void words.add(value),
    EnumValue: ({ value }) => void words.add(value),
    Field: () =>
      void (isOpaque ||=
        Boolean(types.getFieldDef()?.extensions.unprintable) ||
        getNamedType(types.getType())?.name === 'Node'),
  });
  visit(document.node, visitor);
  const addAll = (value: unknown): void => {
    if (typeof value === 'string') words.add(value);
    if (typeof value !== 'object' || value === null) return;
    for (const [key, item] of Object.entries(value)) {
      words.add(key);
      addAll(item);
    }
  };
  addAll([variables, rules]);
  return { words, isOpaque };
}
