// What a query thread runs.
import { parentPort, workerData } from 'node:worker_threads';
import { callerFrom } from '../../caller.js';
import { Graph } from '../../graph/graph.js';
import { type Answer, answerOf } from '../../graphql/execution/answer.js';
import { Pipeline } from '../../graphql/execution/pipeline.js';
import { loadConfig } from '../config.js';
import { describeError } from '../log.js';
import { warmUp } from '../warm-up.js';
import type { FromThread, Job, Start, ToThread } from './messages.js';

const { handle, limits, config, ...start } = workerData as Start;
const send = (message: FromThread): void => parentPort!.postMessage(message);
const report = (error: unknown): void => send({ kind: 'fault', error: describeError(error) });

const schemaOptions = {
  ...start.schemaOptions,
  resolvers: config ? (await loadConfig(config)).resolvers : undefined,
};
const graph = await Graph.attach(handle);
const pipeline = new Pipeline(graph, { limits, schemaOptions, report });
const running = new Map<number, AbortController>();

async function run({ params, caller, commit }: Job, signal: AbortSignal): Promise<Answer> {
  const parsed = pipeline.parse(params);
  const prepared =
    'errors' in parsed
      ? parsed
      : await pipeline.prepare(parsed, { caller: callerFrom(caller), signal, commit });
  return 'errors' in prepared ? answerOf(prepared) : prepared.print();
}

async function receive(message: ToThread): Promise<void> {
  const { id } = message;
  if (message.kind === 'cancel') return running.get(id)?.abort();
  const cancel = new AbortController();
  running.set(id, cancel);
  send({
    kind: 'answer',
    id,
    answer: await run(message.job, cancel.signal).catch((error) => answerOf(pipeline.refuse(error))),
  });
  running.delete(id);
}

await warmUp(graph, schemaOptions).catch(report);
parentPort!.on('message', receive);
send({ kind: 'ready' });
