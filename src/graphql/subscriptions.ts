import { MeanwhileError } from '../errors.js';
import { stepTo } from '../graph/changes.js';
import type { Graph } from '../graph/graph.js';
import type { ClassType } from '../model/types.js';
import { type Watch, watchedChanges } from './change-feed.js';
import type { Context } from './context.js';
import { readWhere, whereInput } from './filters/where.js';
import { type ChangeSource, changeType } from './history.js';
import type { Types } from './types.js';

export function addSubscription(types: Types, type: ClassType): void {
  types.builder.subscriptionField(`${types.names.one(type)}Changes`, (t) =>
    t.field({
      type: changeType(types, type),
      description: `Each change to a ${type.name} that meets the conditions before or after it, in order of commit.`,
      args: {
        where: t.arg({
          type: whereInput(types, type),
          description: 'Only those that meet these conditions.',
        }),
        afterCommit: t.arg.int({
          description: 'First replay every commit after this one. By default, start from now.',
        }),
      },
      subscribe: async (_root, { where, afterCommit }, context) => {
        const { snapshot } = context.scope;
        await readWhere(types, type, where, { scope: context.scope });
        return follow(
          { types, type, where },
          context,
          (await snapshot.at(afterCommit ?? snapshot.commit)).commit,
        );
      },
      resolve: (change) => change,
    }),
  );
}

/** An async generator cannot be ended while it waits, so ending this one first wakes it. */
function follow(watch: Watch, context: Context, after: number): AsyncIterableIterator<ChangeSource> {
  const ended = new AbortController();
  const signal = context.signal ? AbortSignal.any([context.signal, ended.signal]) : ended.signal;
  const changes = replay(watch, context, after, signal);
  return {
    [Symbol.asyncIterator]() {
      return this;
    },
    next: () => changes.next(),
    return() {
      ended.abort();
      return changes.return(undefined);
    },
  };
}

/** Reads each commit from the store when the subscriber is ready for it, so nothing is queued and nothing is missed. */
async function* replay(
  watch: Watch,
  context: Context,
  after: number,
  signal: AbortSignal,
): AsyncGenerator<ChangeSource, undefined> {
  const { graph, scope, maxLag } = context;
  let leastLag = graph.head - after;
  for (let commit = after + 1; await reached(graph, commit, signal); commit++) {
    const lag = graph.head - commit;
    leastLag = Math.min(leastLag, lag);
    if (lag > leastLag + maxLag) {
      const message = `The subscriber is ${lag} commits behind, and falling further. Subscribe again with "afterCommit": ${commit - 1}.`;
      throw new MeanwhileError('SLOW_SUBSCRIBER', message);
    }
    const meter = context.newMeter();
    const step = await stepTo(await graph.read({ meter, atLeast: commit }), commit);
    const [before, at] = [scope.on(step.before), scope.on(step.after)];
    let held: ChangeSource | undefined;
    for await (const changes of watchedChanges(watch, scope, step)) {
      for (const change of changes) {
        if (held) yield held;
        meter.restart();
        held = {
          ...change,
          type: watch.types.schema.classes.get(change.type.name) ?? change.type,
          before,
          after: at,
          endsCommit: false,
        };
      }
      if (signal.aborted) return;
      meter.restart();
    }
    if (held) yield { ...held, endsCommit: true };
  }
}

/** Waits until there is such a commit. False if it is cancelled first. */
async function reached(graph: Graph, commit: number, signal: AbortSignal): Promise<boolean> {
  while (graph.head < commit && !signal.aborted) {
    await new Promise<void>((resolve) => {
      const wake = (): void => {
        stop();
        signal.removeEventListener('abort', wake);
        resolve();
      };
      const stop = graph.onCommit(wake);
      signal.addEventListener('abort', wake);
    });
  }
  return !signal.aborted;
}
