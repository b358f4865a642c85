import { type ExecutionResult, GraphQLError } from 'graphql';
import { requireWriter } from '../../access/admit.js';
import { badInput } from '../../../errors.js';
import { type Answer, answerOf } from '../../../graphql/execution/answer.js';
import type { Params, ParsedOperation } from '../../../graphql/execution/pipeline.js';
import type { Outcome } from '../../../graphql/execution/prepared-operation.js';
import { Budget } from '../../../graphql/limits/budget.js';
import { serially } from '../../../serially.js';
import { HttpError } from '../../http-error.js';
import type { Call } from '../../route.js';
import type { OperationOptions, Operations } from '../operations.js';
import type { SentParams } from '../persisted.js';
import { thrownIn, type Transport } from '../transport.js';
import { EVENTS, type ResponseTypes, statusOfAnswer } from './response-types.js';

type Sendable = ExecutionResult & { stringify?(): string };

/** One HTTP request that goes through Yoga. */
export class HttpTransport implements Transport {
  /** The budget that the operations of a batch share. Undefined for a single operation. */
  private budget: Budget | undefined;
  private readonly inTurn = serially();

  constructor(
    private readonly operations: Operations,
    private readonly call: Call,
    private readonly types: ResponseTypes,
  ) {}

  resolve(params: SentParams): SentParams {
    return this.operations.persisted.resolve(params, this.call.caller);
  }

  beginBatch(): void {
    this.budget = new Budget(this.call.limits, this.call.signal);
  }

  /** The operations of a batch run in turn, so that each sees what those before it wrote. */
  run(params: Params, context: object, request: Request): Promise<Outcome> {
    return this.inTurn(() => this.runNow(params, context, request));
  }

  readonly finish = (result: Sendable): Sendable => {
    const thrown = thrownIn(result);
    // Outside a batch, rethrow the error, so that it is sent or masked as on any other route.
    if (thrown && !this.budget) throw thrown;
    if (thrown) return this.sendable(answerOf(this.operations.refuse(thrown)));
    const hasStatus = [result, ...(result.errors ?? [])].some(({ extensions }) => extensions?.http);
    return result.stringify || hasStatus ? result : this.sendable(answerOf(result));
  };

  private async runNow(params: Params, context: object, request: Request): Promise<Outcome> {
    const { operations, call, types, budget } = this;
    const operation = operations.parse(params);
    if ('errors' in operation) return operation;
    const options = { caller: call.caller, signal: call.signal, budget, context };
    if (operation.kind === 'mutation') {
      if (call.request.method !== 'POST')
        throw new HttpError(405, badInput('A mutation needs POST.'), { allow: 'POST' });
      requireWriter(call.caller);
      call.countAs('writes');
    }
    const isSubscription = operation.kind === 'subscription';
    const inParts = wantsParts(operation, types) && !budget;
    if (!isSubscription && !inParts && !operations.hasPlugins)
      return this.sendable(await operations.answer(operation, options));
    const outcome = await (isSubscription
      ? this.subscribe(operation, options)
      : operations.execute(operation, options, inParts));
    // Yoga ignores q-values, so we pass it only the chosen media type.
    if (Symbol.asyncIterator in outcome) request.headers.set('accept', (inParts && types.parts) || EVENTS);
    return outcome;
  }

  private async subscribe(operation: ParsedOperation, options: OperationOptions): Promise<Outcome> {
    if (this.budget) throw badInput('A subscription cannot be part of a batch.');
    if (!this.types.takesEvents)
      throw new HttpError(406, badInput('A subscription needs "Accept: text/event-stream", or graphql-ws.'));
    const results = await this.operations.subscribe(operation, options);
    if (Symbol.asyncIterator in results) this.call.countAs(undefined);
    return results;
  }

  /**
   * Yoga copies errors and loses their locations, so we give it the finished text, and an empty error that carries
   * the status.
   */
  private sendable(answer: Answer): Sendable {
    const stringify = (): string => answer.text;
    if (answer.code === undefined) return { stringify };
    const http = { status: statusOfAnswer(answer, this.types.single) };
    return { errors: [new GraphQLError('', { extensions: { http } })], stringify };
  }
}

export const wantsParts = ({ kind, document }: ParsedOperation, { parts }: ResponseTypes): boolean =>
  kind === 'query' && document.shape.isIncremental && parts !== undefined;
