import type { FieldRef } from '@pothos/core';
import type { View } from '../../engine/view.js';
import type { Doc } from '../../graph/format/document.js';
import type { Change } from '../../graph/history/changes.js';
import type { ClassType } from '../../model/types.js';
import { documentType } from '../documents/document-type.js';
import type { DocumentSource, Scope } from '../execution/scope.js';
import { changeId } from '../ids/versioned-ids.js';
import {
  Connection,
  connectionFields,
  edgeFields,
  pageArgs,
  type PageArgs,
  type ReadRequest,
} from '../paging/connection.js';
import { dynamicField } from '../schema/dynamic.js';
import type { Composite, Fields, Pothos, TypeHierarchy, Types } from '../schema/types.js';
import { changedFields } from './changed-fields.js';
import { commitsAround, commitType } from './commits.js';

export type ChangeKind = 'ADDED' | 'UPDATED' | 'REMOVED';

/** What a `…Change`'s resolvers are given. Each side of it reads its own commit. */
export interface ChangeSource extends Change {
  readonly kind: ChangeKind;
  /** The concrete class. A side of the change that is of another class is not shown. */
  readonly type: ClassType;
  readonly before: Scope;
  readonly after: Scope;
  readonly endsCommit: boolean;
}

function changeHierarchy(types: Types): TypeHierarchy<ChangeSource> {
  const kind = types.enum<ChangeKind>('ChangeKind', 'What a commit did to a document.', [
    ['ADDED', 'ADDED', 'It was created or, with a `where`, it entered the filter.'],
    ['UPDATED', 'UPDATED', 'Its values, its subdocuments or its span changed.'],
    ['REMOVED', 'REMOVED', 'It was deleted or, with a `where`, it left the filter.'],
  ]);
  const ifOfClass = (doc: Doc | undefined, type: ClassType): Doc | undefined =>
    doc?.type.name === type.name ? doc : undefined;
  const side = (scope: Scope, doc: Doc | undefined, type: ClassType): DocumentSource | null =>
    ifOfClass(doc, type) ? scope.source(doc!) : null;
  return {
    suffix: 'Change',
    describe: (type) => `What one commit, or all the commits between two, did to one ${type.name}.`,
    classOf: ({ type }) => type,
    fields: (type, t) => ({
      kind: t.field({ type: kind, description: 'What happened.', resolve: (change) => change.kind }),
      id: t.id({ description: 'An opaque id of this change.', resolve: changeId }),
      documentId: t.exposeID('id', { description: "The document's id." }),
      commit: t.field({
        type: commitType(types),
        description: 'The commit that did it. For a net change, it is the commit `to`.',
        resolve: ({ after }) => after.once('commit', () => after.view.record()),
      }),
      document: t.field({
        type: documentType(types, type),
        nullable: true,
        description: 'The document at that commit, or null if it was deleted.',
        resolve: (change) => side(change.after, change.document, change.type),
      }),
      previous: t.field({
        type: documentType(types, type),
        nullable: true,
        description: 'The document just before, or at the commit `from`. Null if it did not exist.',
        resolve: (change) => side(change.before, change.previous, change.type),
      }),
      fields: t.stringList({
        description: 'The names of the properties that differ between `previous` and `document`.',
        resolve: (change) =>
          changedFields(types, change.type, [
            { doc: ifOfClass(change.previous, change.type), scope: change.before },
            { doc: ifOfClass(change.document, change.type), scope: change.after },
          ]),
      }),
      endsCommit: t.exposeBoolean('endsCommit', {
        description:
          "In a subscription, whether this is its commit's last event. Resume with `afterCommit` from the last such commit.",
      }),
    }),
  };
}

export function changeType(types: Types, type: ClassType): Composite<ChangeSource> {
  return types.member(changeHierarchy(types), type);
}

type ChangeEdge = Awaited<ReturnType<History['edges']>>[number];

function edgeHierarchy(types: Types): TypeHierarchy<ChangeEdge> {
  return {
    suffix: 'ChangeEdge',
    describe: () => 'An item of a page, with its cursor.',
    classOf: ({ node }) => node.type,
    fields: (type, t) => edgeFields(t, changeType(types, type)),
  };
}

type History = Connection<ChangeSource> & { readonly type: ClassType };

export function historyField(types: Types, type: ClassType, t: Fields<DocumentSource>): FieldRef<Pothos> {
  const hierarchy: TypeHierarchy<History> = {
    suffix: 'ChangeConnection',
    describe: (each) => `A page of the changes to one ${each.name}.`,
    classOf: (history) => history.type,
    fields: (each, t) => ({
      ...connectionFields(types, t, changeType(types, each)),
      // Its edges mirror the classes' inheritance, unlike those of other connections.
      edges: dynamicField<History>(t, {
        type: [types.member(edgeHierarchy(types), each)],
        description: 'The same items, with their cursors.',
        resolve: (history) => history.edges(),
      }),
    }),
  };
  return dynamicField<DocumentSource, PageArgs>(t, {
    type: types.member(hierarchy, type),
    description: 'Its changes up to the commit that is being read, oldest first.',
    args: pageArgs(t.arg),
    // The ids of its changes and versions carry the valid time.
    extensions: { dependsOnValid: true },
    resolve: ({ id, __type: concrete, __scope: scope }, args) => {
      const read = async (request: ReadRequest): Promise<{ key: string[]; change: ChangeSource }[]> => {
        const rows = [];
        const { limit, backward } = request;
        const range = { ...commitsAround(request), backward, wanted: limit };
        for await (const commits of scope.view.commitsTouching(id, concrete, range)) {
          for (const commit of commits) {
            const [before, after] = [
              await scope.view.asOf({ commit: commit - 1 }),
              await scope.view.asOf({ commit }),
            ];
            for (const change of await after.changesSince(before, [id]))
              rows.push({
                key: [String(commit)],
                change: inHistory(scope, { before, after }, change, concrete),
              });
            if (rows.length >= limit) return rows;
          }
        }
        return rows;
      };
      const count = async (): Promise<number> => (await read({ limit: Infinity, backward: false })).length;
      const history = new Connection(
        { signature: `history ${id}`, read, nodes: (rows) => rows.map(({ change }) => change), count },
        args,
      );
      return Object.assign(history, { type: concrete });
    },
  });
}

function inHistory(
  scope: Scope,
  { before, after }: Record<'before' | 'after', View>,
  change: Change,
  type: ClassType,
): ChangeSource {
  const kind = !change.previous ? 'ADDED' : change.document ? 'UPDATED' : 'REMOVED';
  const pinned = scope.pinned(true);
  return {
    ...change,
    kind,
    type,
    before: pinned.within(before),
    after: pinned.within(after),
    endsCommit: true,
  };
}
