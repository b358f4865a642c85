import type { GraphQLResolveInfo } from 'graphql';
import type { Rights } from '../../engine/access/rights.js';
import { type Commit, readCommits } from '../../graph/history/commits.js';
import type { CommitStep } from '../../graph/history/step.js';
import { inBatchesOf, type Stream } from '../../graph/read/streams.js';
import type { ClassType } from '../../model/types.js';
import { now } from '../../time/instant.js';
import { formatInstant, parseInstant } from '../../time/iso.js';
import { isRelative, placeRelative } from '../../time/relative.js';
import type { Context } from '../execution/context.js';
import type { Scope } from '../execution/scope.js';
import { readWhere, whereInput } from '../filters/where.js';
import { commitType } from '../history/commits.js';
import { Comparison, type Watch } from '../history/comparison.js';
import { type ChangeSource, changeType } from '../history/history.js';
import { aOrAn } from '../schema/article.js';
import type { Loose, Types } from '../schema/types.js';
import { mapTimes } from '../time/map-times.js';
import { follow } from './follow.js';
import { watchTriggers } from './watch-triggers.js';

const AFTER_COMMIT = 'First replay every commit after this one. By default, start from now.';
/** A subscriber holds the documents of one batch while it is being read. */
const LARGEST_BATCH = 50;

interface ChangesArgs {
  readonly where?: Loose | null;
  readonly afterCommit?: number | null;
}

export function addSubscription(types: Types, type: ClassType): void {
  types.builder.subscriptionField(`${types.names.one(type)}Changes`, (t) =>
    t.field({
      type: changeType(types, type),
      description: `Each change to ${aOrAn(type.name)} that meets the conditions before or after it, in order of commit.`,
      args: {
        where: t.arg({
          type: whereInput(types, type),
          description:
            'Only those that meet these conditions. `now` is the time of subscribing, or of `afterCommit`.',
        }),
        ...(types.hasPast(type) && { afterCommit: t.arg.int({ description: AFTER_COMMIT }) }),
      },
      subscribe: async (_root, args: ChangesArgs, context, info) => {
        const { where, afterCommit } = await withNowFixed(args, context, info);
        await readWhere(types, type, where, { scope: context.scope });
        const watch = { types, type, where };
        return follow(context, afterCommit, {
          events: (step, scope, earlierRights) => changesOf(watch, scope, step, earlierRights),
          triggers: (scope) => watchTriggers(watch, scope),
        });
      },
      resolve: (change: ChangeSource) => change,
    }),
  );
}

export function addCommitSubscription(types: Types): void {
  types.builder.subscriptionField('commitAdded', (t) =>
    t.field({
      type: commitType(types),
      description: 'Each commit, in order, whatever it changed.',
      args: { afterCommit: t.arg.int({ description: AFTER_COMMIT }) },
      subscribe: (_root, { afterCommit }, context) =>
        follow(context, afterCommit, {
          async *events({ after }) {
            yield await readCommits(after, [after.commit]);
          },
        }),
      resolve: (commit: Commit) => commit,
    }),
  );
}

/**
 * Places each relative time once, at the moment when the feed starts.
 * A filter that moved with the clock would let documents leave it between commits, with no event.
 */
async function withNowFixed(
  args: ChangesArgs,
  { scope: { view } }: Context,
  { parentType, fieldName }: GraphQLResolveInfo,
): Promise<ChangesArgs> {
  let start = now();
  if (typeof args.afterCommit === 'number' && view.commit > 0) {
    // The empty store has no time, so the first commit's stands in.
    const first = await view.asOf({ commit: args.afterCommit === 0 ? 1 : args.afterCommit });
    start = parseInstant((await first.record()).time);
  }
  return mapTimes({ ...args }, parentType.getFields()[fieldName].args, (text) =>
    isRelative(text) ? formatInstant(placeRelative(text, start, view.zone)) : text,
  );
}

/** One commit's changes. Each is held until the next is known, so that the last can say that it is. */
async function* changesOf(
  watch: Watch,
  scope: Scope,
  step: CommitStep,
  earlierRights?: Rights,
): Stream<ChangeSource> {
  let held: ChangeSource[] = [];
  const comparison = await Comparison.of(watch, scope, step, { rights: earlierRights });
  for await (const ids of inBatchesOf(LARGEST_BATCH, comparison.candidates())) {
    const changes = await comparison.changesAmong(ids);
    // A scope keeps each document that it fetches, so each batch has its own.
    const [before, after] = [scope.on(step.before).anew(true), scope.on(step.after).anew(false)];
    const sources = changes.map((change) => ({ ...change, before, after, endsCommit: false }));
    const batch = [...held, ...sources];
    held = batch.splice(-1);
    yield batch;
  }
  yield held.map((last) => ({ ...last, endsCommit: true }));
}
