/** `when: {some: …}` and `when: {none: …}`: a join in time as a filter. */
import type { Filter } from '../../engine/documents/filter.js';
import { badInput } from '../../errors.js';
import type { ClassType } from '../../model/types.js';
import { type Relation, RELATIONS } from '../../time/allen.js';
import type { Input, Loose, Types } from '../schema/types.js';
import { describeRelation } from '../time/relations.js';
import type { Operands } from '../execution/scope.js';
import { type JoinArgs, joinArgs, readJoin } from './join-args.js';
import { operatorsIn } from './operators.js';

type WhereInput = (type: ClassType) => Input<Loose>;
type ReadWhere = (type: ClassType, input: Loose, path: string) => Promise<Filter>;

export const timelineFilterName = ({ names }: Types): string => names.builtIn('type', 'TimelineFilter');

export function timelineFilter(types: Types, whereInput: WhereInput): Input<Loose> {
  const { names } = types;
  const relations = types.enum(
    names.builtIn('type', 'TimeRelation'),
    "How one span stands to another: Allen's relations, and those that take spans as sets of instants.",
    RELATIONS.map(
      (relation) => [relation, relation, describeRelation('This document', relation, 'the other')] as const,
    ),
  );
  const related = (type: ClassType): Input<Loose> =>
    types.input(
      names.type(type, 'Related'),
      `Which ${type.name} documents count. A document never matches itself.`,
      (t) => ({
        is: t.field({
          type: relations,
          required: true,
          description: 'Read as "this document is … that one".',
        }),
        ...joinArgs(types, type, (definition) => t.field(definition)),
        where: t.field({ type: whereInput(type), description: 'Only those that meet these conditions.' }),
      }),
    );
  return types.input(
    timelineFilterName(types),
    'Other documents in time, by class. All of the fields apply together.',
    (t) =>
      Object.fromEntries(
        types
          .temporalClasses()
          .map((type) => [
            names.many(type),
            t.field({ type: related(type), description: `${type.name} documents.` }),
          ]),
      ),
  );
}

/** One filter for each class that is named, which holds if a document stands in the relation to one of that class. */
export async function readRelated(
  types: Types,
  type: ClassType,
  [input, path]: readonly [Loose, string],
  operands: Operands,
  readWhere: ReadWhere,
): Promise<Filter[]> {
  const filters: Filter[] = [];
  for (const [name, given] of operatorsIn(input, path)) {
    const source = types.temporalClasses().find((each) => types.names.many(each) === name)!;
    const { is, where, ...args } = given as JoinArgs & { is: Relation; where?: Loose | null };
    const join = readJoin(types, [type, source], is, args, operands.scope);
    filters.push({
      kind: 'related',
      ...join,
      source,
      filter: await readWhere(source, where ?? {}, `${path}.${name}.where`),
    });
  }
  if (filters.length === 0)
    throw badInput(`"${path}" names no class. Write it as {${types.names.many(type)}: {is: intersects}}.`);
  return filters;
}
