import type { FieldRef } from '@pothos/core';
import type { WriteMode } from '../../graph/write/document-writer.js';
import { formatCount } from '../../limits.js';
import type { ClassType } from '../../model/types.js';
import { documentType } from '../documents/document-type.js';
import { whereInput } from '../filters/where.js';
import { dynamicField } from '../schema/dynamic.js';
import type { Verb } from '../schema/names.js';
import type { Loose, Pothos, Types } from '../schema/types.js';
import { spanInput } from '../time/span-input.js';
import { changeMatches, type MatchArgs, writeInputs, type Written } from './bulk-writes.js';
import { CASCADE_ARGUMENT } from './cascade.js';
import { documentInput } from './inputs.js';
import { MOST_WRITTEN } from './most-written.js';
import { patchArgs } from './patch-args.js';

/** The four mutations that write many of a class's documents at once. */
export function addBulkMutations(types: Types, type: ClassType): void {
  const written = types.object<Written>(
    types.names.bulkResult(type),
    `What a write of many ${type.name} documents did.`,
    (t) => ({
      count: t.exposeInt('count', { description: 'How many documents were given, or matched.' }),
      nodes: t.field({
        type: [documentType(types, type)],
        description: 'What stands of them afterwards, with every part of one that was split.',
        resolve: async ({ ids, scope }) =>
          (await scope.view.documents(ids)).flatMap((doc) => (doc ? scope.source(doc) : [])),
      }),
    }),
  );
  const field = (verb: Verb): string => types.names.bulkMutation(type, verb);
  const atMost = `${formatCount(MOST_WRITTEN)} at most`;

  types.builder.mutationFields((t) => {
    const put = (description: string, mode: WriteMode): FieldRef<Pothos> =>
      dynamicField<unknown, { inputs: readonly Loose[] }>(t, {
        type: written,
        description,
        args: {
          inputs: t.arg({
            type: [documentInput(types, type)],
            required: true,
            description: `Whole documents, ${atMost}.`,
          }),
        },
        resolve: (_root, { inputs }, context) => writeInputs(types, type, inputs, mode, context),
      });
    const change = (description: string, verb: 'update' | 'delete'): FieldRef<Pothos> =>
      dynamicField<unknown, MatchArgs>(t, {
        type: written,
        description,
        args: {
          where: t.arg({
            type: whereInput(types, type),
            description: 'Only those that meet these conditions.',
          }),
          all: t.arg.boolean({ description: 'Must be true if `where` has no condition.' }),
          ...(verb === 'update'
            ? patchArgs(types, type, t.arg)
            : { cascade: t.arg.boolean({ description: CASCADE_ARGUMENT }) }),
          ...(types.mayBeTemporal(type) && {
            portion: t.arg({
              type: spanInput(types),
              description:
                'Only the part of each that is in this window. The parts outside it keep their values.',
            }),
          }),
        },
        resolve: (_root, args, context, info) => changeMatches(types, type, verb, args, context, info),
      });
    return types.mutations(type, field, {
      create: () => put(`Adds ${type.name} documents. Fails with DUPLICATE_ID if an id is taken.`, 'create'),
      upsert: () => put(`Adds ${type.name} documents, or replaces those that have their ids.`, 'replace'),
      update: () => change(`Changes some fields of each ${type.name} that matches, ${atMost}.`, 'update'),
      delete: () => change(`Deletes each ${type.name} that matches, ${atMost}.`, 'delete'),
    });
  });
}
