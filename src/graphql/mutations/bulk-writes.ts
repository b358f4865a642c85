import type { GraphQLResolveInfo } from 'graphql';
import { allOf, conjuncts, type Filter } from '../../engine/documents/filter.js';
import { badInput, MeanwhileError } from '../../errors.js';
import { comparePositions } from '../../graph/format/document.js';
import { collect } from '../../graph/read/streams.js';
import { changeMany, checkChange } from '../../graph/write/change-many.js';
import type { WriteMode } from '../../graph/write/document-writer.js';
import { formatCount } from '../../limits.js';
import type { ClassType } from '../../model/types.js';
import { NOWHEN } from '../../time/span.js';
import { standingIn } from '../../time/allen.js';
import { discreetError } from '../access/discreet-error.js';
import { WriteRule } from '../access/write-rule.js';
import type { Context } from '../execution/context.js';
import type { Scope } from '../execution/scope.js';
import { readWhere } from '../filters/where.js';
import type { Loose, Types } from '../schema/types.js';
import { readSpan, type SpanInput } from '../time/span-input.js';
import { deleteCascading } from './cascade.js';
import { checkNoEmptyCondition, checkNoEmptyLink, isUnconditional } from './empty-conditions.js';
import { checkConditionVariables } from './missing-variables.js';
import { MOST_WRITTEN, tooMany } from './most-written.js';
import { type PatchArgs, readPatch } from './patch-args.js';
import { putInputs } from './put-inputs.js';
import { checkOnePeriodEach } from './whole-entities.js';

/** What a `…Written`'s resolvers are given. */
export interface Written {
  readonly count: number;
  /** The ids of the documents that exist after the write. */
  readonly ids: readonly string[];
  readonly scope: Scope;
}

export interface MatchArgs extends PatchArgs {
  readonly where?: Loose | null;
  readonly all?: boolean | null;
  readonly cascade?: boolean | null;
  readonly portion?: SpanInput | null;
}

const current = async ({ scope, transaction }: Context): Promise<Scope> =>
  scope.on(await transaction!.read());

export async function writeInputs(
  types: Types,
  type: ClassType,
  inputs: readonly Loose[],
  mode: WriteMode,
  context: Context,
): Promise<Written> {
  if (inputs.length > MOST_WRITTEN)
    throw tooMany(
      `"inputs" has ${formatCount(inputs.length)} documents`,
      'Send them in parts, or import them.',
    );
  const given = inputs.map((input, i) => ({ input, path: `inputs[${i}]` }));
  const ids = await putInputs(types, type, given, mode, context);
  return { count: inputs.length, ids, scope: await current(context) };
}

export async function changeMatches(
  types: Types,
  type: ClassType,
  verb: 'update' | 'delete',
  args: MatchArgs,
  context: Context,
  info: GraphQLResolveInfo,
): Promise<Written> {
  checkConditionVariables(info);
  if (args.cascade && args.portion)
    throw badInput('"cascade" deletes whole documents, so it cannot go with "portion".');
  checkNoEmptyCondition(args.where, args.all === true, info);
  const scope = await current(context);
  const where = await readWhere(types, type, args.where, { scope });
  if (!args.all && isUnconditional(type, where))
    throw badInput(`"where" has no condition. To write every ${type.name}, say "all: true".`);
  if (!args.all) checkNoEmptyLink(type, where);
  const rule = await WriteRule.of(types, type, context);
  const patch =
    verb === 'update' ? rule.complete(readPatch(types, type, args, context.scope.view)) : undefined;
  const portion = args.portion ? ((await readSpan(args.portion, 'portion', { scope })) ?? NOWHEN) : undefined;
  checkChange(type, { patch, portion });

  const inPortion: Filter[] = portion ? [{ kind: 'time', region: standingIn('intersects', portion) }] : [];
  const matches = scope.view.select(type, allOf([where, ...inPortion])).and(rule.where);
  const refs = await collect(matches.scan(), MOST_WRITTEN + 1);
  if (refs.length > MOST_WRITTEN)
    throw tooMany(`More than ${formatCount(MOST_WRITTEN)} documents match`, 'Narrow "where", and repeat.');
  if (!portion)
    checkOnePeriodEach(
      new Set(conjuncts(where).flatMap((part) => (part.kind === 'id' ? part.ids : []))),
      refs,
    );
  refs.sort(comparePositions);
  if (args.cascade) {
    await deleteCascading(types, refs, context);
    return { count: refs.length, ids: [], scope: await current(context) };
  }
  await rule.noteHiddenTargets(() => scope.view.load(refs));
  const change = {
    patch: patch && (await rule.fitPatch(patch, () => scope.view.load(refs))),
    portion,
    keepsApart: Boolean(scope.view.rights),
  };
  const ids = await changeMany(context.transaction!, refs, change, (parts) =>
    rule.write(parts, 'create'),
  ).catch((error: unknown) => {
    // The document that links to a match may be hidden by access rules.
    const namesOthers = error instanceof MeanwhileError && error.code === 'STILL_LINKED';
    throw namesOthers && scope.view.rights ? discreetError(error) : error;
  });
  await rule.checkAfter(ids);
  return { count: refs.length, ids, scope: await current(context) };
}
