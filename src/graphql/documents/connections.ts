import type { FieldRef, InputFieldMap, ObjectRef } from '@pothos/core';
import type { GraphQLResolveInfo } from 'graphql';
import { allOf, ANYTHING, type Filter, type Join } from '../../engine/documents/filter.js';
import type { Selection } from '../../engine/documents/selection.js';
import { LinkedParents } from '../../engine/pages/linked-parents.js';
import { TimedParents } from '../../engine/pages/timed-parents.js';
import type { JoinOperand } from '../../engine/related/related-to.js';
import { after } from '../../graph/runs/run-index.js';
import type { Soon } from '../../graph/runs/run-parts.js';
import type { ClassType, Property } from '../../model/types.js';
import { addAggregateFields } from '../aggregates/fields.js';
import type { Context } from '../execution/context.js';
import type { Scope } from '../execution/scope.js';
import { orderByInput, readOrderBy } from '../filters/order-by.js';
import { readWhere, whereInput } from '../filters/where.js';
import { asOfArg } from '../history/as-of.js';
import { isHiddenByValid } from '../ids/depends-on-view.js';
import { addReachField } from '../journeys/reach.js';
import { connectionFields, pageArgs, type PageArgs } from '../paging/connection.js';
import { type AnyFields, dynamicField, type DynamicField } from '../schema/dynamic.js';
import type { Loose, Pothos, Types } from '../schema/types.js';
import { scopeFor, viewArgs, type ViewArgs } from '../time/valid.js';
import { checkSpanZone, type GivenSpan, zoneDependence } from '../time/zone-conflicts.js';
import { DocumentConnection, type Matches, matchesOf, Siblings } from './document-connection.js';
import { documentType } from './document-type.js';

export function connectionType(types: Types, type: ClassType): ObjectRef<Pothos, DocumentConnection> {
  const name = types.names.type(type, 'Connection');
  return types.once(
    name,
    () => types.builder.objectRef<DocumentConnection>(name),
    (ref) => {
      ref.implement({
        description: `A page of ${type.name} documents. Counts and figures cover all that match, whatever the page.`,
        fields: (t) => ({
          ...connectionFields(types, t, documentType(types, type), types.names.type(type, 'Edge')),
          ...(!types.role && {
            plan: t.string({
              description: 'The triple_slice plan that this field compiles to.',
              resolve: (connection) => connection.plan(),
            }),
          }),
        }),
      });
      addAggregateFields(types, type, ref);
      addReachField(types, type, ref);
    },
  );
}

/** Which documents a field ranges over before its `where`, and at which commit. */
export interface Origin {
  readonly scope: Scope;
  readonly filter?: Filter;
  /** Set if the filter is a relation to a span. */
  readonly operand?: () => GivenSpan;
  /** In place of a filter: the documents whose single link points to this parent. */
  readonly parent?: { readonly id: string; readonly link: Property };
  /** In place of a filter: the documents that a join matches with this operand. */
  readonly joined?: { readonly join: Join; readonly operand: JoinOperand };
}

export interface ConnectionField<Source> {
  readonly type: ClassType;
  readonly description: string;
  readonly deprecationReason?: string;
  origin(source: Source, context: Context, args: Loose, info: GraphQLResolveInfo): Origin | Promise<Origin>;
  /** Only a root field takes `asOf`. */
  readonly isRoot?: boolean;
  readonly moreArgs?: InputFieldMap;
  readonly extensions?: DynamicField<Source, object>['extensions'];
}

interface ConnectionArgs extends PageArgs, ViewArgs {
  readonly where?: Loose | null;
  readonly orderBy?: readonly Loose[] | null;
}

/** A field that takes `where`, `orderBy` and a page, and gives a connection. */
export function connectionField<Source>(
  types: Types,
  t: AnyFields,
  { type, description, deprecationReason, origin, isRoot, moreArgs, extensions }: ConnectionField<Source>,
): FieldRef<Pothos> {
  const variable = types.names.one(type);
  /** What all of a field's parents share. */
  async function compile(
    scope: Scope,
    args: ConnectionArgs,
    { explanation }: Context,
    info: GraphQLResolveInfo,
  ) {
    const zoned: string[] = [];
    const where = await readWhere(types, type, args.where, { scope, zoned });
    const order = await readOrderBy(types, type, args.orderBy ?? [], { scope, zoned });
    const view = scope.view.traced(explanation?.stepOf(info));
    const select = (filter: Filter): Selection => view.select(type, allOf([filter, where]), variable);
    let linked: Siblings<string> | undefined;
    const timed = new Map<Join, Siblings<JoinOperand>>();

    function matchesFor({ filter = ANYTHING, parent, joined }: Origin): Matches {
      if (parent) {
        const all = linked ? undefined : select(ANYTHING);
        linked ??= new Siblings(
          scope.view,
          order,
          (ids) => new LinkedParents(all!, parent.link, ids, scope.view),
        );
        return linked.of(parent.id);
      }
      if (!joined) return matchesOf(scope, select(filter), order);
      const { join, operand } = joined;
      if (!timed.has(join)) {
        const inView = { ...join, reader: scope.view };
        timed.set(
          join,
          new Siblings(scope.view, order, (operands) => new TimedParents(select, inView, operands)),
        );
      }
      return timed.get(join)!.of(operand);
    }
    return { matchesFor, order, zoned };
  }

  function connect(
    from: Origin,
    scope: Scope,
    args: ConnectionArgs,
    context: Context,
    info: GraphQLResolveInfo,
  ): Soon<DocumentConnection> {
    const [{ view }, { operand, scope: outer }] = [scope, from];
    if (view.zone !== outer.view.zone) checkSpanZone(operand?.(), outer.view.zone, view.zone);
    const compiled = scope.once(info.fieldNodes, () => compile(scope, args, context, info));
    return after(compiled, ({ matchesFor, order, zoned }) => {
      const zonedConditions = (): string[] => [
        ...zoned,
        ...[operand?.(), view.valid].flatMap((span) => zoneDependence(view, type, span)),
      ];
      const matches = matchesFor(from);
      const connection = new DocumentConnection(
        scope,
        matches,
        type.name,
        order,
        args,
        zonedConditions,
        operand,
      );
      context.explanation?.setPlan(info, () => connection.plan());
      return connection;
    });
  }

  const resolve = (
    source: Source,
    args: ConnectionArgs,
    context: Context,
    info: GraphQLResolveInfo,
  ): Soon<DocumentConnection> =>
    after(origin(source, context, args as Loose, info), (from) => {
      const hasOwnView = args.asOf || args.valid || typeof args.timeZone === 'string';
      return after(hasOwnView ? scopeFor(from.scope, args) : from.scope, (scope) =>
        connect(from, scope, args, context, info),
      );
    });
  return dynamicField(t, {
    type: connectionType(types, type),
    description,
    deprecationReason,
    args: {
      where: t.arg({ type: whereInput(types, type), description: 'Only those that meet these conditions.' }),
      orderBy: t.arg({
        type: [orderByInput(types, type)],
        description: types.isTemporal(type)
          ? 'By default, by start, then end, then id.'
          : 'By default, in a fixed order.',
      }),
      ...pageArgs(t.arg),
      ...(isRoot && asOfArg(types, t.arg, type)),
      ...viewArgs(types, t.arg),
      ...moreArgs,
    },
    resolve,
    extensions: { ...extensions, dependsOnValid: isHiddenByValid(types, type) },
  });
}
