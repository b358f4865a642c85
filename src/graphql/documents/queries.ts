import type { View } from '../../engine/view.js';
import type { ClassType } from '../../model/types.js';
import { asOfArg } from '../history/as-of.js';
import { connectionField } from './connections.js';
import { dynamicField } from '../schema/dynamic.js';
import { jsonScalar } from '../schema/scalars.js';
import { findDocument } from './find-document.js';
import { documentType, nodeInterface } from './document-type.js';
import { readSpan, spanInput } from '../time/span-input.js';
import { timeSpanType } from '../time/time-span.js';
import { scopeFor, viewArgs } from '../time/valid.js';
import type { Types } from '../schema/types.js';

export const ID_ARGUMENT = "Its id or IRI or, where its class's key is one field, that field's value.";

/** The two root fields of a class. */
export function addClassQueries(types: Types, type: ClassType): void {
  types.builder.queryFields((t) => ({
    [types.names.one(type)]: t.field({
      type: documentType(types, type),
      nullable: true,
      description: `The ${type.name} with this id, or null.`,
      args: {
        id: t.arg.id({ required: true, description: ID_ARGUMENT }),
        ...asOfArg(types, t.arg, type),
        ...viewArgs(types, t.arg),
      },
      resolve: async (_root, args, { scope }) => findDocument(await scopeFor(scope, args), args.id, type),
    }),
    [types.names.many(type)]: connectionField(types, t, {
      type,
      description: `Every ${type.name}, or those that meet some conditions.`,
      origin: (_root, { scope }) => ({ scope }),
      isRoot: true,
    }),
  }));
}

/** The root fields that every store has. */
export function addGeneralQueries(types: Types): void {
  const info = types.object<View>('StoreInfo', 'The store as a whole.', (t) => ({
    commit: t.exposeInt('commit', { description: 'The commit that is being read. 0 is the empty store.' }),
    timeZone: t.string({
      description: 'The zone in which dates and zoneless times are placed.',
      resolve: ({ schema }) => schema.zone.name,
    }),
    ...(!types.role && {
      schema: t.field({
        type: jsonScalar(types),
        description: 'The document schema.',
        resolve: ({ schema }) => schema.json,
      }),
    }),
  }));
  types.builder.queryFields((t) => ({
    node: dynamicField<unknown, { id: string }>(t, {
      type: nodeInterface(types),
      nullable: true,
      description: 'The document with this id, of any class, or null.',
      // An opaque id carries its view, and Relay refetches only through a `node` that takes nothing else.
      args: {
        id: t.arg.id({ required: true, description: 'Its id or IRI, or the opaque id of a version.' }),
      },
      resolve: (_root, { id }, { scope }) => findDocument(scope, id),
    }),
    span: t.field({
      type: timeSpanType(types),
      nullable: true,
      description:
        'Any window or instant, to ask what stands in a relation to it. Null if it is of a document that has no place in time.',
      args: {
        input: t.arg({ type: spanInput(types), required: true, description: 'The window or instant.' }),
        ...asOfArg(types, t.arg),
        ...viewArgs(types, t.arg),
      },
      resolve: async (_root, args, context) => {
        const scope = await scopeFor(context.scope, args);
        const span = await readSpan(args.input, 'input', { scope });
        return span && { span, scope };
      },
    }),
    storeInfo: t.field({
      type: info,
      description: "The store's commit, zone and document schema.",
      args: { ...asOfArg(types, t.arg), ...viewArgs(types, t.arg) },
      resolve: async (_root, args, { scope }) => (await scopeFor(scope, args)).view,
    }),
  }));
}
