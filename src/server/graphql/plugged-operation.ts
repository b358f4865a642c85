import {
  type DocumentNode,
  type ExecutionArgs,
  type GraphQLError,
  type GraphQLSchema,
  print,
  specifiedRules,
  validate,
  type ValidationRule,
} from 'graphql';
import type { Plugin, YogaServerInstance } from 'graphql-yoga';
import type { Opened, ParsedOperation, Pipeline } from '../../graphql/execution/pipeline.js';
import type { Outcome, PreparedOperation } from '../../graphql/execution/prepared-operation.js';
import { coded } from '../../graphql/execution/present-error.js';
import { acceptPluginContext } from '../../graphql/extending/plugin-context.js';

const OPERATION = Symbol('operation');

type GetEnveloped = YogaServerInstance<object, object>['getEnveloped'];

const operationOf = (context: object): PluggedOperation => Reflect.get(context, OPERATION);

/** Envelop's hooks that parse, validate and execute through our pipeline, and not through graphql-js. */
export function engineHooks(): Pick<
  Plugin,
  `on${'Enveloped' | 'Parse' | 'Validate' | 'Execute' | 'Subscribe'}`
> {
  let current: GraphQLSchema | undefined;
  return {
    onEnveloped({ context, setSchema }) {
      // Set the schema only when it has changed, or a plugin that replaces schemas would do so again for each request.
      const { schema } = operationOf(context!).opened;
      if (schema === current) return;
      acceptPluginContext(schema);
      setSchema((current = schema));
    },
    onParse: ({ context, setParseFn }) => setParseFn((source) => operationOf(context).parse(source)),
    onValidate: ({ context, setValidationFn }) =>
      setValidationFn((schema, document, rules) => operationOf(context).validate(schema, document, rules)),
    onExecute: ({ context, setExecuteFn }) => setExecuteFn((args) => operationOf(context).execute(args)),
    onSubscribe: ({ context, setSubscribeFn }) =>
      setSubscribeFn((args) => operationOf(context).execute(args)),
  };
}

/**
 * Runs one operation through an application's plugins. Whatever they change still has to pass the pipeline's checks.
 */
export class PluggedOperation {
  constructor(
    private readonly pipeline: Pipeline,
    private operation: ParsedOperation,
    readonly opened: Opened,
    private readonly perform: (prepared: PreparedOperation) => Promise<Outcome>,
  ) {}

  /** Throws what a plugin throws. */
  async run(getEnveloped: GetEnveloped, context: object): Promise<Outcome> {
    const { params, kind } = this.operation;
    const enveloped = getEnveloped(Object.assign(context, { params, [OPERATION]: this }));
    const { schema } = enveloped;
    const document = enveloped.parse(params.query);
    const errors: readonly GraphQLError[] = enveloped.validate(schema, document);
    // The transport chooses the HTTP status, so drop any that a plugin has set.
    for (const { extensions } of errors) delete extensions.http;
    if (errors.length > 0) return { errors };
    const contextValue = await enveloped.contextFactory();
    const args = {
      schema,
      document,
      contextValue,
      variableValues: params.variables,
      operationName: params.operationName,
    };
    return kind === 'subscription' ? enveloped.subscribe(args) : enveloped.execute(args);
  }

  parse(source: string | { body: string }): DocumentNode {
    const query = typeof source === 'string' ? source : source.body;
    if (query !== this.operation.params.query) this.change({ query });
    return this.operation.document.node;
  }

  validate(
    schema: GraphQLSchema,
    node: DocumentNode,
    rules: readonly ValidationRule[] = [],
  ): readonly GraphQLError[] {
    const { document, definition } = this.withDocument(node);
    const checked = document.check(schema, definition);
    if ('errors' in checked) return checked.errors;
    const added = rules.filter((rule) => !specifiedRules.includes(rule));
    if (added.length === 0) return [];
    return validate(schema, node, added).map((error) => coded(error, 'GRAPHQL_VALIDATION_FAILED'));
  }

  async execute({
    schema,
    document,
    variableValues: variables,
    contextValue,
  }: ExecutionArgs): Promise<Outcome> {
    if (variables !== this.withDocument(document).params.variables) this.change({ variables });
    const given = Object(contextValue);
    // The pipeline writes to the context, so copy any that a plugin might share between requests.
    const fromPlugins = operationOf(given) === this ? given : { ...given };
    const context = { ...this.opened.context, fromPlugins };
    const prepared = this.pipeline.bind(this.operation, { ...this.opened, schema, context });
    return 'errors' in prepared ? prepared : this.perform(prepared);
  }

  private withDocument(node: DocumentNode): ParsedOperation {
    if (node !== this.operation.document.node) this.change({ query: print(node) });
    return this.operation;
  }

  private change(params: Partial<ParsedOperation['params']>): void {
    const changed = this.pipeline.parse({ ...this.operation.params, ...params });
    if ('errors' in changed) throw changed.errors[0];
    this.operation = changed;
  }
}
