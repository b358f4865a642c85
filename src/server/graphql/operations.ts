import type { ExecutionResult } from 'graphql';
import { callerData } from '../../caller.js';
import type { MeanwhileError } from '../../errors.js';
import { type Answer, answerOf } from '../../graphql/execution/answer.js';
import {
  type RequestOptions,
  type Params,
  type ParsedOperation,
  Pipeline,
  type Refused,
} from '../../graphql/execution/pipeline.js';
import type { Outcome, PreparedOperation } from '../../graphql/execution/prepared-operation.js';
import type { Services } from '../services.js';
import type { Job } from '../threads/messages.js';
import { PersistedDocuments } from './persisted.js';
import { PluggedOperation } from './plugged-operation.js';
import { Subscription } from './subscription.js';
import type { Yoga } from './yoga.js';

export interface OperationOptions extends RequestOptions {
  readonly signal: AbortSignal;
  /** The context for Yoga's plugins. Without it, the operation bypasses the plugins. */
  readonly context?: object;
  /**
   * Called when the server stops a subscription. The last result, which gives the reason, is sent once this resolves.
   */
  onStopped?(reason: MeanwhileError): Promise<void>;
}

/**
 * The GraphQL pipeline, with what a server adds on every transport: plugins, metrics, query threads and the limit on
 * subscriptions.
 */
export class Operations {
  readonly persisted: PersistedDocuments;
  readonly hasPlugins: boolean;
  private readonly pipeline: Pipeline;
  private loadingYoga: Promise<Yoga> | undefined;

  constructor(private readonly services: Services) {
    this.pipeline = new Pipeline(services.graph, services);
    this.persisted = new PersistedDocuments(services.trusted);
    this.hasPlugins = services.plugins.length > 0;
  }

  /** Loads Yoga, which a server needs only for plugins and for requests other than a plain POST. */
  yoga(): Promise<Yoga> {
    return (this.loadingYoga ??= import('./yoga.js').then(({ createGraphQLYoga }) =>
      createGraphQLYoga(this.services.plugins),
    ));
  }

  /** Rejects if a plugin cannot start. */
  async startPlugins(): Promise<void> {
    if (this.hasPlugins) await this.yoga();
  }

  async close(): Promise<void> {
    await this.loadingYoga?.then(
      (yoga) => yoga.dispose(),
      () => undefined,
    );
  }

  parse(params: Params): ParsedOperation | Refused {
    const operation = this.pipeline.parse(params);
    return 'errors' in operation ? this.count(operation) : operation;
  }

  /** Runs a query or a mutation. The outcome is a stream only for a query with `inParts`. It never throws. */
  execute(operation: ParsedOperation, options: OperationOptions, inParts = false): Promise<Outcome> {
    return this.run(operation, options, async (prepared) => {
      if (inParts) return prepared.executeInParts();
      const mustInterpret = this.hasPlugins && (await this.yoga()).mayWrapResolvers;
      return mustInterpret ? prepared.interpret() : prepared.execute();
    });
  }

  /**
   * Like `execute`, but returns the response as text, so a query may run on another thread. Use it only if there are
   * no plugins.
   */
  async answer(operation: ParsedOperation, options: OperationOptions): Promise<Answer> {
    const prepared = await this.pipeline.prepare(operation, options);
    if ('errors' in prepared) return answerOf(this.count(prepared));
    const { metrics, pool } = this.services;
    metrics.countOperation(operation.kind);
    // `explain` stays on this thread, because each thread has its own cache and would report other counts. A batch
    // stays too, because its budget is here.
    const mayMove = operation.kind === 'query' && !operation.params.extensions?.explain && !options.budget;
    const runHere = (): Promise<Answer> => prepared.print();
    const toJob = (): Job => ({
      params: usedParams(operation),
      caller: callerData(options.caller),
      commit: prepared.commit,
    });
    try {
      const answer = await (mayMove
        ? pool.answer({ source: operation.document, signal: options.signal, runHere, toJob })
        : runHere());
      if (answer.code) metrics.countError(answer.code);
      return answer;
    } catch (error) {
      return answerOf(this.refuse(error));
    }
  }

  /**
   * Throws if the limit on subscriptions is reached. The stream ends when the signal aborts, even if it is never
   * read.
   */
  async subscribe(operation: ParsedOperation, options: OperationOptions): Promise<Outcome> {
    const { caller, signal } = options;
    const subscription = new Subscription(this.services.activity, caller, signal, async (reason) => {
      await options.onStopped?.(reason);
      return this.refuse(reason);
    });
    const results = await this.run(operation, { ...options, signal: subscription.signal }, (prepared) =>
      prepared.subscribe(),
    );
    if (Symbol.asyncIterator in results) return subscription.of(results, (result) => this.count(result));
    subscription.end();
    return results;
  }

  /** The response for an error that stopped an operation from running, or from going on. */
  refuse(error: unknown): Refused {
    return this.count(this.pipeline.refuse(error));
  }

  private async run(
    operation: ParsedOperation,
    options: OperationOptions,
    perform: (prepared: PreparedOperation) => Promise<Outcome>,
  ): Promise<Outcome> {
    const { pipeline, services } = this;
    const counted = (prepared: PreparedOperation): Promise<Outcome> => {
      services.metrics.countOperation(operation.kind);
      return perform(prepared);
    };
    try {
      const opened = await pipeline.open(operation, options);
      const direct = async (): Promise<Outcome> => {
        const prepared = pipeline.bind(operation, opened);
        return 'errors' in prepared ? prepared : counted(prepared);
      };
      const outcome = await (this.hasPlugins && options.context
        ? new PluggedOperation(pipeline, operation, opened, counted).run(
            (await this.yoga()).getEnveloped,
            options.context,
          )
        : direct());
      return Symbol.asyncIterator in outcome ? outcome : this.count(outcome);
    } catch (error) {
      return this.refuse(error);
    }
  }

  private count<Result extends ExecutionResult>(result: Result): Result {
    if (result.errors?.length) this.services.metrics.countError(String(result.errors[0].extensions?.code));
    return result;
  }
}

/** Drops the variables that the operation does not use, since no limit has checked their size. */
function usedParams({ document, definition, params }: ParsedOperation): Params {
  const used = document.shape.inputs.get(definition)!.variables;
  const variables = Object.fromEntries(
    Object.entries(params.variables ?? {}).filter(([name]) => used.has(name)),
  );
  const extensions = { asOf: params.extensions?.asOf };
  return { query: params.query, operationName: params.operationName, variables, extensions };
}
