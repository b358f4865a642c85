import { MeanwhileError, quote } from '../../errors.js';
import type { WriteMode } from '../../graph/write/document-writer.js';
import type { Doc } from '../../graph/format/document.js';
import { collect } from '../../graph/read/streams.js';
import { resolveId } from '../../model/ids.js';
import { parseDocument } from '../../model/parse-document.js';
import { patchValues } from '../../model/patch.js';
import { entityOf } from '../../model/periods.js';
import { type ClassType, isA } from '../../model/types.js';
import { WriteRule } from '../access/write-rule.js';
import { documentMeant } from '../documents/bare-keys.js';
import { concreteType, documentType } from '../documents/document-type.js';
import type { Context } from '../execution/context.js';
import type { DocumentSource } from '../execution/scope.js';
import { plainId } from '../ids/versioned-ids.js';
import { addBulkMutations } from './bulk-mutations.js';
import { CASCADE_ARGUMENT, deleteCascading } from './cascade.js';
import { checkUnchanged } from './if-commit.js';
import { documentInput } from './inputs.js';
import { checkGuardVariable } from './missing-variables.js';
import { type PatchArgs, patchArgs, readPatch } from './patch-args.js';
import { putInputs } from './put-inputs.js';
import { checkOnePeriodEach } from './whole-entities.js';
import { ID_ARGUMENT } from '../documents/queries.js';
import { aOrAn } from '../schema/article.js';
import { dynamicField } from '../schema/dynamic.js';
import type { Verb } from '../schema/names.js';
import type { Types } from '../schema/types.js';

interface UpdateArgs extends PatchArgs {
  readonly id: string;
  readonly ifCommit?: number | null;
}

/** A document as the transaction now has it. */
async function written({ transaction, scope }: Context, id: string): Promise<DocumentSource> {
  const snapshot = await transaction!.read();
  return scope.on(snapshot).source((await snapshot.document(id))!);
}

/** The document that a mutation is about, provided that it has not changed since the commit that the client saw. */
async function target(
  { transaction, scope }: Context,
  rule: WriteRule,
  type: ClassType,
  given: string,
  ifCommit: number | null | undefined,
): Promise<Doc> {
  const snapshot = await transaction!.read();
  const view = scope.view.on(snapshot);
  const doc = await documentMeant(scope.within(view), type, plainId(given));
  const id = doc?.id ?? resolveId(snapshot.schema, type, plainId(given));
  const isEntity =
    doc?.type.placement?.periods === true && id !== snapshot.schema.context.compact(plainId(given));
  if (typeof ifCommit === 'number' && (doc || !view.rights))
    await checkUnchanged(view, snapshot, { id, type, doc, isEntity }, ifCommit);
  if (doc && isA(doc.type, type)) {
    if (isEntity) {
      const entity = entityOf(doc.id);
      checkOnePeriodEach(
        new Set([entity]),
        await collect(view.select(type, { kind: 'id', ids: [entity] }).scan(2), 2),
      );
    }
    await rule.checkBefore([doc]);
    return doc;
  }
  throw new MeanwhileError(
    'NOT_FOUND',
    `There is no ${type.name} with the id ${quote(id)}. Check the id, or create it.`,
  );
}

export function addMutations(types: Types, type: ClassType): void {
  const field = (verb: Verb): string => types.names.mutation(type, verb);
  types.builder.mutationFields((t) => {
    const args = {
      id: t.arg.id({ required: true, description: ID_ARGUMENT }),
      ifCommit: t.arg.int({ description: 'Fail with CONFLICT if the document changed after this commit.' }),
    };
    const put = (description: string, mode: WriteMode): ReturnType<typeof t.field> =>
      t.field({
        type: concreteType(types, type),
        description,
        args: {
          input: t.arg({
            type: documentInput(types, type),
            required: true,
            description: 'The whole document.',
          }),
        },
        async resolve(_root, { input }, context) {
          const [id] = await putInputs(types, type, [{ input }], mode, context);
          return written(context, id);
        },
      });
    return types.mutations(type, field, {
      create: () => put(`Adds ${aOrAn(type.name)}. Fails with DUPLICATE_ID if its id is taken.`, 'create'),
      upsert: () => put(`Adds ${aOrAn(type.name)}, or replaces the document that has its id.`, 'replace'),
      update: () =>
        dynamicField<unknown, UpdateArgs>(t, {
          type: documentType(types, type),
          description: `Changes some fields of ${aOrAn(type.name)}. Those of its key cannot change.`,
          args: { id: args.id, ...patchArgs(types, type, t.arg), ifCommit: args.ifCommit },
          resolve: async (_root, { id, ifCommit, ...change }, context, info) => {
            checkGuardVariable(info);
            const { view } = context.scope;
            const patch = readPatch(types, type, change, view);
            const rule = await WriteRule.of(types, type, context);
            const doc = await target(context, rule, type, id, ifCommit);
            const [json] = await (await context.transaction!.read()).json([doc]);
            const fitted = await rule.fitPatch(rule.complete(patch), () => [doc]);
            const changes = patchValues(view.schema, doc.type, json, fitted);
            const draft = parseDocument(context.transaction!.schema, {
              ...json,
              ...changes,
              '@type': doc.type.name,
            });
            const [updated] = await rule.put([draft], 'replace');
            return written(context, updated);
          },
        }),
      delete: () =>
        t.id({
          description: `Deletes ${aOrAn(type.name)} and returns its id. Fails with STILL_LINKED if anything links to it at the end of the request.`,
          args: { ...args, cascade: t.arg.boolean({ description: CASCADE_ARGUMENT }) },
          resolve: async (_root, { id, ifCommit, cascade }, context, info) => {
            checkGuardVariable(info);
            const doc = await target(context, await WriteRule.of(types, type, context), type, id, ifCommit);
            await (cascade ? deleteCascading(types, [doc], context) : context.transaction!.delete([doc.id]));
            return doc.id;
          },
        }),
    });
  });
  addBulkMutations(types, type);
}
