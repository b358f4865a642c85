import type { ExecutionResult, GraphQLError, GraphQLSchema, OperationDefinitionNode } from 'graphql';
import type { Caller } from '../../caller.js';
import type { Trigger } from '../../engine/triggers/trigger.js';
import { forbidden, MeanwhileError } from '../../errors.js';
import type { Graph } from '../../graph/graph.js';
import { snapshotAsOf } from '../../graph/history/as-of.js';
import { Meter } from '../../graph/read/meter.js';
import { DEFAULT_LIMITS, exceeded, formatCount, type Limits, LOOSEST_LIMITS } from '../../limits.js';
import { checkSameRules, mayNotWrite, openView } from '../access/open-view.js';
import { placedAsOf } from '../history/placed-as-of.js';
import { Budget } from '../limits/budget.js';
import { costOf, type CostPlan } from '../limits/cost.js';
import { checkInputs, type Variables, withDefaults } from '../limits/inputs.js';
import { LiveQueries } from '../live/live-queries.js';
import type { Evaluation } from '../live/live-query.js';
import { buildSchema } from '../schema/build-schema.js';
import type { SchemaOptions } from '../schema/schema-options.js';
import { type GraphQLResponse, responseOf } from './answer.js';
import { type Context, latest } from './context.js';
import { Explanation } from './explanation.js';
import { InnerQueries } from './inner-queries.js';
import { type Extensions, readExtensions } from './extensions.js';
import { type Outcome, PreparedOperation } from './prepared-operation.js';
import { presentError } from './present-error.js';
import { documentCache, type QueryDocument } from './query-document.js';
import { Scope } from './scope.js';
import { ownVariables } from './variables.js';

/** What a client sends, on any transport. */
export interface Params {
  readonly query: string;
  readonly operationName?: string | null;
  readonly variables?: Variables | null;
  readonly extensions?: Variables | null;
}

/** An operation that has passed every limit which can be checked without a schema. */
export interface ParsedOperation {
  readonly kind: 'query' | 'mutation' | 'subscription';
  readonly params: Params;
  readonly document: QueryDocument;
  readonly definition: OperationDefinitionNode;
  readonly inputValues: number;
}

/** The response to an operation that never ran. */
export interface Refused {
  readonly errors: readonly GraphQLError[];
}

/** What a transport knows of a request, beyond its parameters. */
export interface RequestOptions {
  readonly caller: Caller;
  /** Aborts when the client has gone. */
  readonly signal?: AbortSignal;
  /** Set for the operations of a batch, which share it. */
  readonly budget?: Budget;
  /** Set when another thread has chosen the commit to read. */
  readonly commit?: number;
}

/** A request that is tied to a caller and a commit, and so to a schema. */
export interface Opened {
  readonly schema: GraphQLSchema;
  readonly extensions: Extensions;
  readonly context: Context;
}

/** Resolvers that call `query` within each other to this depth are probably in a circle. */
const DEEPEST_QUERY = 16;

export interface PipelineOptions {
  readonly schemaOptions?: SchemaOptions;
  /** Left out for a program's own queries, which meet only the limits that keep the stack whole. */
  readonly limits?: Limits;
  /** Told of each error that is masked, or that is the store's. */
  report(error: unknown): void;
}

/**
 * Every GraphQL operation goes through here: `parse`, `prepare`, then execute or print what that gives. HTTP,
 * WebSockets, query threads and the library are transports over it. Neither step throws.
 */
export class Pipeline {
  private readonly documents: (text: string) => QueryDocument;
  private readonly live: LiveQueries;
  private readonly reported = new WeakSet<Error>();

  constructor(
    private readonly graph: Graph,
    private readonly options: PipelineOptions,
  ) {
    this.live = new LiveQueries(graph);
    this.documents = documentCache(options.limits ?? LOOSEST_LIMITS);
  }

  /** Needs no schema, so that a transport can learn the operation's kind before anything is read. */
  parse(params: Params): ParsedOperation | Refused {
    const { limits } = this.options;
    try {
      const document = this.documents(params.query);
      const definition = document.operation(params.operationName);
      const inputs = document.shape.inputs.get(definition)!;
      const inputValues = limits
        ? checkInputs(inputs, asSent(definition, params), params.extensions, limits)
        : 0;
      return { kind: definition.operation, params, document, definition, inputValues };
    } catch (error) {
      return this.refuse(error);
    }
  }

  /** Ties an operation to a caller and to one commit, and checks it against that commit's schema. */
  async prepare(operation: ParsedOperation, request: RequestOptions): Promise<PreparedOperation | Refused> {
    try {
      return this.bind(operation, await this.open(operation, request));
    } catch (error) {
      return this.refuse(error);
    }
  }

  /** The first half of `prepare`, for a transport that lets plugins in between. Both halves may throw. */
  async open(
    operation: ParsedOperation,
    { caller, signal, commit, ...shared }: RequestOptions,
  ): Promise<Opened> {
    const { graph, options } = this;
    const { limits, schemaOptions } = options;
    const extensions = readExtensions(operation.params.extensions ?? {});
    const { budget = new Budget(limits ?? LOOSEST_LIMITS, signal) } = shared;
    budget.admit(operation.document.shape, operation.inputValues);
    const head = await graph.read({ meter: budget.meter, atLeast: extensions.minCommit });
    const present = await openView(head, caller);
    const role = present.rights?.role;
    if (role && extensions.explain)
      throw forbidden('Plans cannot obey access rules, so they need the scope "admin".');
    const allowed = extensions.asOf ? present.past() : present;
    const snapshot = await (commit === undefined
      ? snapshotAsOf(head, placedAsOf(extensions.asOf, present))
      : head.at(commit));
    // A role's schema is today's, as its rules are, whichever commit it reads.
    const view = allowed.on(snapshot, (role ? head : snapshot).catalog);
    const { schema, sources, fault } = role
      ? buildSchema(head.schema, { ...schemaOptions, role: role.name })
      : buildSchema(view.schema, schemaOptions, view.schema === head.schema ? 'present' : 'past');
    if (role && operation.kind === 'mutation' && !schema.getMutationType()) throw mayNotWrite(role, caller);
    if (fault && !extensions.asOf && !this.reported.has(fault)) {
      this.reported.add(fault);
      options.report(fault);
    }
    const context: Context = {
      graph,
      caller,
      head,
      budget,
      scope: new Scope(view, sources, extensions.asOf !== undefined),
      explanation: extensions.explain ? new Explanation() : undefined,
      signal,
      maxLag: (limits ?? DEFAULT_LIMITS).lag,
      depth: 0,
      newMeter: () => new Meter({ signal, timeoutMs: limits?.timeMs }),
      async renew(later) {
        checkSameRules(view, caller, later.schema);
        return role ? context.scope.within(await openView(later, caller)) : context.scope.on(later);
      },
      query: (parent, query, variables) => this.runInside(parent, schema, { query, variables }),
    };
    return { schema, extensions, context };
  }

  bind(operation: ParsedOperation, opened: Opened): PreparedOperation | Refused {
    const { params, document, definition } = operation;
    const { limits, report } = this.options;
    const { schema, extensions, context } = opened;
    const checked = document.check(schema, definition);
    if ('errors' in checked) return checked;
    if (limits) checkCost(checked, asSent(definition, params), limits);
    const variables = ownVariables(schema, definition, params.variables ?? {});
    const preparation = { schema, document, definition, variables, extensions, context, report };
    return new PreparedOperation(preparation, () => this.keepLive(operation, context));
  }

  /** The response for an error that stopped an operation from running, or from going on. */
  refuse(error: unknown): Refused {
    return { errors: [presentError(error, this.options.report)] };
  }

  /** Each run is prepared afresh, so it has its own limits, and the schema and the rules of its own commit. */
  private keepLive(operation: ParsedOperation, { caller, head, signal }: Context): Promise<Outcome> {
    const evaluate = async (signal?: AbortSignal): Promise<Evaluation> => {
      const prepared = await this.prepare(operation, { caller, signal });
      const last = (result: Refused): Evaluation => ({
        result,
        commit: Infinity,
        field: undefined,
        isVolatile: false,
      });
      return 'errors' in prepared
        ? last(prepared)
        : prepared.evaluate().catch((error) => last(this.refuse(error)));
    };
    const triggersAt = async (commit: number): Promise<Trigger[] | undefined> => {
      const prepared = await this.prepare(operation, { caller, commit });
      return 'errors' in prepared ? undefined : prepared.triggers();
    };
    const { query, operationName, variables, extensions } = operation.params;
    const key = JSON.stringify([
      query,
      operationName,
      variables,
      extensions,
      caller.claims,
      caller.membership,
    ]);
    return this.live.subscribe({ key, head, signal, evaluate, triggersAt });
  }

  private runInside<Data>(
    parent: Context,
    schema: GraphQLSchema,
    params: Params,
  ): Promise<GraphQLResponse<Data>> {
    const run = async (): Promise<GraphQLResponse<Data>> => {
      const depth = parent.depth + 1;
      if (depth > DEEPEST_QUERY)
        throw new MeanwhileError('LIMIT_EXCEEDED', `Resolvers call query() ${DEEPEST_QUERY} deep at most.`);
      const operation = this.parse(params);
      if ('errors' in operation) return responseOf(operation);
      const [scope, inner] = [await latest(parent, parent.scope), parent.inner && new InnerQueries()];
      const context = { ...parent, scope, inner, depth, explanation: undefined };
      const prepared = this.bind(operation, { schema, extensions: {}, context });
      const result: ExecutionResult = 'errors' in prepared ? prepared : await prepared.interpret();
      await inner?.close();
      const hasWritten = operation.kind === 'mutation' && 'data' in result;
      parent.inner?.failures.push(...((hasWritten && result.errors) || inner!.failures));
      return responseOf(result);
    };
    return parent.inner?.run(run) ?? run();
  }
}

const asSent = (definition: OperationDefinitionNode, { variables }: Params): Variables =>
  withDefaults(definition, variables ?? {});

function checkCost(plan: CostPlan, variables: Variables, limits: Limits): void {
  const cost = costOf(plan, variables);
  if (cost <= limits.cost) return;
  const fault = `With its page sizes multiplied, the query could return ${formatCount(cost)} values`;
  throw exceeded(limits, 'cost', fault, 'Give the nested pages a smaller "first".');
}
