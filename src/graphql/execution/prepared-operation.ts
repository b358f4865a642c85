import { execute, type ExecutionArgs, type ExecutionResult, OperationTypeNode, subscribe } from 'graphql';
import type { Trigger } from '../../engine/triggers/trigger.js';
import { badInput, forbidden } from '../../errors.js';
import { stoppable } from '../../iterators.js';
import { discreetError } from '../access/discreet-error.js';
import { checkSameRules } from '../access/open-view.js';
import { executorContext } from '../extending/plugin-context.js';
import { liveFieldOf, liveTriggersOf } from '../live/live-field.js';
import type { Evaluation } from '../live/live-query.js';
import { printQuery } from '../printing/printer.js';
import { hasUsedNow } from '../../engine/clock.js';
import { type Answer, answerOf } from './answer.js';
import type { Context } from './context.js';
import { InnerQueries } from './inner-queries.js';
import type { Preparation } from './preparation.js';
import { presentError } from './present-error.js';

export type Results = AsyncIterableIterator<ExecutionResult>;

/** One result, or a stream of them. */
export type Outcome = ExecutionResult | Results;

/** A result that follows the first, with what `@defer` or `@stream` held back. */
interface Patch extends ExecutionResult {
  readonly incremental?: readonly ExecutionResult[];
}

/** Tells Relay that no parts follow. It would otherwise wait for them, and ignore the deferred data that it has. */
const WHOLE = { is_final: true };

/** Carries a failed mutation's result out of its transaction. */
class Abandoned extends Error {
  constructor(readonly result: ExecutionResult) {
    super('The mutation failed.');
  }
}

/** A valid operation, tied to a caller and a commit. No method throws: every error is in the result, fit to send. */
export class PreparedOperation {
  constructor(
    private readonly preparation: Preparation,
    /** Subscribes to the operation as a live query. */
    private readonly keepLive: () => Promise<Outcome>,
  ) {}

  /** The commit that it reads. */
  get commit(): number {
    return this.preparation.context.scope.view.commit;
  }

  /** The response to a query or a mutation, as text. */
  async print(): Promise<Answer> {
    const data = await this.printData();
    if (!data) return answerOf(await this.interpret());
    const extensions = this.defersForRelay ? `,"extensions":${JSON.stringify(WHOLE)}` : '';
    return { text: `{"data":${data}${extensions}}`, code: undefined, hasData: true };
  }

  /** The response to a query or a mutation, as an object. */
  async execute(): Promise<ExecutionResult> {
    const data = await this.printData();
    return data ? this.whole({ data: JSON.parse(data) }) : this.interpret();
  }

  /** The response from graphql-js, without the printer. It is the reference, and the only source of errors. */
  async interpret(): Promise<ExecutionResult> {
    const { definition, context } = this.preparation;
    try {
      if (context.budget.isOverspent) throw context.budget.refusal();
      if (definition.operation === OperationTypeNode.SUBSCRIPTION)
        throw badInput('A subscription needs server-sent events or graphql-ws.');
      const isMutation = definition.operation === OperationTypeNode.MUTATION;
      return this.present(await (isMutation ? this.mutate() : execute(this.argsWith(context))));
    } catch (error) {
      if (error instanceof Abandoned) return this.present(error.result);
      return context.budget.isOverspent
        ? this.failure(context.budget.refusal())
        : { data: null, ...this.failure(error) };
    }
  }

  /** A query's response in parts, as its `@defer` and `@stream` ask. With nothing held back, it is one result. */
  async executeInParts(): Promise<Outcome> {
    const { context } = this.preparation;
    const { normalizedExecutor } = await import('@graphql-tools/executor');
    const parts = await normalizedExecutor(this.argsWith(context));
    if (!(Symbol.asyncIterator in parts)) return this.present(parts);
    return this.presentParts(parts);
  }

  /** A stream that fails ends with a result that says why. Each event has the whole budget of values. */
  async subscribe(): Promise<Outcome> {
    const { definition, context } = this.preparation;
    try {
      if (definition.operation !== OperationTypeNode.SUBSCRIPTION)
        throw badInput(`A ${definition.operation} cannot be subscribed to. Run it with query().`);
      if (liveFieldOf(this.preparation)) return await this.keepLive();
    } catch (error) {
      return this.failure(error);
    }
    const stream = await subscribe(this.argsWith(context));
    if (!(Symbol.asyncIterator in stream)) return this.present(stream);
    const next = (): Promise<IteratorResult<ExecutionResult>> => {
      context.budget.values = 0;
      return stream.next().then(
        (step) => (step.done ? step : { value: this.present(step.value) }),
        (error: unknown) => ({ value: this.failure(error) }),
      );
    };
    return stoppable(next, () => stream.return());
  }

  /** One run of a live query, whose field is resolved as a query's would be. */
  async evaluate(): Promise<Evaluation> {
    const { context } = this.preparation;
    const data = await this.printData(OperationTypeNode.SUBSCRIPTION);
    const result: ExecutionResult = data
      ? this.whole({ data: JSON.parse(data) })
      : this.present(await execute(this.argsWith(context)));
    const isVolatile = hasUsedNow(context.budget.meter) || result.errors !== undefined;
    return { result, commit: context.head.commit, field: liveFieldOf(this.preparation), isVolatile };
  }

  /** What a commit must fire to change a live query's answer. It may throw. */
  triggers(): Promise<Trigger[] | undefined> {
    return liveTriggersOf(this.preparation);
  }

  /**
   * Undefined if the printer cannot handle the operation, or met an error. A query changes nothing, so it can be run
   * again.
   */
  private async printData(kind = OperationTypeNode.QUERY): Promise<string | undefined> {
    const { definition, context, report } = this.preparation;
    if (definition.operation !== kind || context.explanation) return undefined;
    const { budget } = context;
    const { values } = budget;
    const data = await printQuery(this.preparation).catch((error: unknown) => void report(error));
    if (!data && !budget.isOverspent) budget.values = values;
    return data;
  }

  private argsWith(context: Context): ExecutionArgs {
    const { schema, document, definition, variables: variableValues } = this.preparation;
    return {
      schema,
      document: document.node,
      operationName: definition.name?.value,
      variableValues,
      contextValue: executorContext(context),
    };
  }

  private async mutate(): Promise<ExecutionResult> {
    const { context, extensions } = this.preparation;
    const { graph, caller, scope } = context;
    if (context.transaction) return this.write(context);
    const { rights } = scope.view;
    const refusal = rights ? caller.membership?.writeRefusal : caller.refusal('write');
    if (refusal !== undefined) throw forbidden(refusal);
    if (context.depth > 0) throw badInput('Only a resolver that a mutation runs may run another.');
    if (extensions.asOf)
      throw badInput('A mutation cannot have "asOf" in its extensions: the past cannot be changed.');
    const options = { author: caller.author, message: extensions.message, meter: scope.view.meter };
    const { result, commit } = await graph
      .write(options, async (transaction) => {
        checkSameRules(scope.view, caller, transaction.schema);
        return this.write({ ...context, transaction });
      })
      .catch((error: unknown) => {
        throw rights ? discreetError(error) : error;
      });
    return { ...result, extensions: { commit } };
  }

  private async write(context: Context): Promise<ExecutionResult> {
    const inner = new InnerQueries();
    const result = await execute(this.argsWith({ ...context, inner }));
    await inner.close();
    const errors = result.errors?.length ? result.errors : inner.failures;
    if (errors.length > 0) throw new Abandoned('data' in result ? { data: null, errors } : result);
    return result;
  }

  private async *presentParts(parts: AsyncIterable<Patch>): AsyncGenerator<Patch & { hasNext?: boolean }> {
    for await (const part of parts) {
      if (this.preparation.context.budget.isOverspent) return yield { ...this.present(part), hasNext: false };
      const incremental = part.incremental?.map((each) => this.withMaskedErrors(each));
      yield { ...this.explained(this.withMaskedErrors(part)), ...(incremental && { incremental }) };
    }
  }

  private failure(error: unknown): ExecutionResult {
    return this.explained({ errors: [presentError(error, this.preparation.report)] });
  }

  /** A response that was cut off at the limit would differ with the order of the work, so none of it is sent. */
  private present(result: ExecutionResult): ExecutionResult {
    const { budget } = this.preparation.context;
    if (budget.isOverspent) return this.failure(budget.refusal());
    return this.whole(this.explained(this.withMaskedErrors(result)));
  }

  /** Relay's compiler puts `$defer$` or `$stream$` in the label of each such directive. */
  private get defersForRelay(): boolean {
    const { shape, text } = this.preparation.document;
    return shape.isIncremental && /\$(defer|stream)\$/.test(text);
  }

  private whole(result: ExecutionResult): ExecutionResult {
    return this.defersForRelay ? { ...result, extensions: { ...result.extensions, ...WHOLE } } : result;
  }

  private withMaskedErrors(result: ExecutionResult): ExecutionResult {
    const errors = result.errors?.map((error) => presentError(error, this.preparation.report));
    return errors ? { ...result, errors } : result;
  }

  private explained(result: ExecutionResult): ExecutionResult {
    const { explanation, scope } = this.preparation.context;
    if (!explanation) return result;
    return { ...result, extensions: { ...result.extensions, explain: explanation.report(scope.view.meter) } };
  }
}
