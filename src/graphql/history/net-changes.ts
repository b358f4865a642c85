/** The query `<class>Changes`: how the documents of a class differ between two commits. */
import { badInput, MeanwhileError } from '../../errors.js';
import type { AsOf } from '../../graph/history/as-of.js';
import { collect, inBatchesOf, mapBatches } from '../../graph/read/streams.js';
import type { ClassType } from '../../model/types.js';
import { ALL, justAfter } from '../../order-keys/range.js';
import { textFromKey, textKey } from '../../order-keys/text-key.js';
import type { Scope } from '../execution/scope.js';
import { readWhere, whereInput } from '../filters/where.js';
import {
  Connection,
  connectionFields,
  pageArgs,
  type PageArgs,
  type Sequence,
} from '../paging/connection.js';
import type { Key } from '../paging/cursor.js';
import { dynamicField } from '../schema/dynamic.js';
import type { Loose, Types } from '../schema/types.js';
import { scopeFor, viewArgs, type ViewArgs } from '../time/valid.js';
import { asOfInput } from './as-of.js';
import { Comparison, type Watch } from './comparison.js';
import { type ChangeSource, changeType } from './history.js';
import type { Candidate, OrderedCandidates } from './ordered-candidates.js';

interface NetChangesArgs extends PageArgs, ViewArgs {
  readonly from: AsOf;
  readonly to?: AsOf | null;
  readonly where?: Loose | null;
}

/** Its key is the document's id, and then 0 for a removal or else 1: an id that changes class has one of each. */
interface Row {
  readonly key: Key;
  readonly change: ChangeSource;
}

const LARGEST_BATCH = 1024;

export function addNetChangesQuery(types: Types, type: ClassType): void {
  if (!types.hasPast(type)) return;
  const { names } = types;
  const connection = types.object<Connection<ChangeSource>>(
    names.type(type, 'NetChangeConnection'),
    `A page of the differences between the ${type.name} documents of two commits.`,
    (t) => connectionFields(types, t, changeType(types, type), names.type(type, 'NetChangeEdge')),
  );
  types.builder.queryField(
    names.builtIn('query', `${names.one(type)}Changes`, `${type.name}\0changes`),
    (t) =>
      dynamicField<unknown, NetChangesArgs>(t, {
        type: connection,
        description: `The net change to each ${type.name} that differs between two commits, in order of id.`,
        args: {
          from: t.arg({ type: asOfInput(types), required: true, description: 'The earlier commit.' }),
          to: t.arg({
            type: asOfInput(types),
            description: 'The later commit. By default, the one that is being read.',
          }),
          where: t.arg({
            type: whereInput(types, type),
            description: 'Only those that meet these conditions at either commit.',
          }),
          ...pageArgs(t.arg),
          ...viewArgs(types, t.arg),
        },
        async resolve(_root, args, context) {
          const watch = { types, type, where: args.where };
          const [before, after] = await scopesOf(watch, args, context.scope);
          return new Connection(netChanges(watch, before, after), args);
        },
      }),
  );
}

/** Checks the arguments, and gives the scopes of the two commits. */
async function scopesOf(
  { types, type, where }: Watch,
  args: NetChangesArgs,
  outer: Scope,
): Promise<[Scope, Scope]> {
  for (const name of ['from', 'to'] as const) {
    const asOf = args[name];
    if (asOf && (typeof asOf.commit === 'number') === (typeof asOf.time === 'string'))
      throw badInput(`"${name}" takes exactly one of "commit" and "time".`);
  }
  const after = await scopeFor(outer, { ...args, asOf: args.to ?? { commit: outer.view.commit } });
  const then = await after.at(args.from);
  // If the store's zone has changed, `valid` is placed in each commit's own, as it is under `asOf`.
  const before = then.view.zone.equals(after.view.zone)
    ? then
    : await scopeFor(outer, { ...args, asOf: args.from });
  if (before.view.commit > after.view.commit)
    throw badInput(
      `"from" is commit ${before.view.commit}, which is after "to", commit ${after.view.commit}. Swap them.`,
    );
  // A document whose span the filter is measured against must exist at one of the commits.
  try {
    await readWhere(types, type, where, { scope: after });
  } catch (error) {
    if (!(error instanceof MeanwhileError) || error.code !== 'NOT_FOUND') throw error;
    await readWhere(types, type, where, { scope: before });
  }
  return [before, after];
}

/** It reads the documents of only those candidates that a page reaches. */
function netChanges(watch: Watch, before: Scope, after: Scope): Sequence<Row, ChangeSource> {
  let compared: Promise<[Comparison, OrderedCandidates]> | undefined;
  async function compare(): NonNullable<typeof compared> {
    const comparison = await Comparison.of(watch, after, after.view.stepSince(before.view), {
      valid: before.view.valid,
    });
    return [comparison, await comparison.orderedCandidates()];
  }

  async function rowsOf(comparison: Comparison, candidates: readonly Candidate[]): Promise<Row[]> {
    await after.view.meter.tick();
    if (candidates.length === 0) return [];
    return (await comparison.changesAmong(candidates.map(({ key }) => textFromKey(key)))).map((change) => ({
      key: [textKey(change.id), change.kind === 'REMOVED' ? '0' : '1'],
      change: { ...change, before, after, endsCommit: true },
    }));
  }

  return {
    signature: `changes ${watch.type.name}`,
    async read({ limit, backward, from, to }) {
      const [comparison, candidates] = await (compared ??= compare());
      const [low, high] = backward ? [to, from] : [from, to];
      const window = { low: low ? low[0] : ALL.low, high: high ? justAfter(high[0]) : ALL.high };
      const isInside = ({ key }: Row): boolean =>
        (!low || isBefore(low, key)) && (!high || isBefore(key, high));
      const batches = inBatchesOf(
        LARGEST_BATCH,
        candidates.read({ window, reverse: backward, wanted: limit + 1 }),
      );
      const rows = mapBatches(batches, async (batch) => {
        const found = await rowsOf(comparison, backward ? batch.toReversed() : batch);
        return (backward ? found.reverse() : found).filter(isInside);
      });
      return collect(rows, limit);
    },
    nodes: (rows) => rows.map(({ change }) => change),
    async count() {
      const [comparison, candidates] = await (compared ??= compare());
      let total = 0;
      for await (const batch of inBatchesOf(LARGEST_BATCH, candidates.read())) {
        const uncertain = batch.filter(({ isCertain }) => !isCertain);
        total += batch.length - uncertain.length + (await rowsOf(comparison, uncertain)).length;
      }
      return total;
    },
  };
}

const isBefore = (a: Key, b: Key): boolean => (a[0] === b[0] ? a[1] < b[1] : a[0] < b[0]);
