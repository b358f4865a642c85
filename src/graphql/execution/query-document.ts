import {
  type DocumentNode,
  getOperationAST,
  GraphQLError,
  type GraphQLSchema,
  type OperationDefinitionNode,
  validate,
} from 'graphql';
import { LRUCache } from 'lru-cache';
import { badInput, MeanwhileError, quote } from '../../errors.js';
import { incrementalRules } from './incremental.js';
import { coded } from './present-error.js';
import type { Limits } from '../../limits.js';
import { shares } from '../../memory.js';
import { type CostPlan, planCost } from '../limits/cost.js';
import { parseDocument } from '../limits/parse-document.js';
import { measureShape, type Shape } from '../limits/shape.js';

/** Roughly what a token takes in memory, with its nodes. */
const BYTES_PER_TOKEN = 1000;

/** All that graphql-js says when it has compared too many pairs of fields that share a name. */
const OUT_OF_BUDGET = 'Validation aborted.';

const tooManyMerges = (): Error =>
  new MeanwhileError(
    'LIMIT_EXCEEDED',
    'The same fields are selected too many times to merge. Select each once.',
  );

/** A GraphQL document whose size and shape are within the limits. It caches its validation and its cost plans. */
export class QueryDocument {
  readonly node: DocumentNode;
  readonly shape: Shape;
  readonly bytes: number;
  private readonly costs = new WeakMap<GraphQLSchema, Map<OperationDefinitionNode, CostPlan>>();

  constructor(
    readonly text: string,
    limits: Limits,
  ) {
    try {
      const { document, tokens } = parseDocument(text, limits);
      this.node = document;
      this.shape = measureShape(document, limits);
      this.bytes = 2 * text.length + BYTES_PER_TOKEN * Math.max(tokens, this.shape.size);
    } catch (error) {
      throw error instanceof GraphQLError ? coded(error, 'GRAPHQL_PARSE_FAILED') : error;
    }
  }

  operation(name: string | null | undefined): OperationDefinitionNode {
    const operation = getOperationAST(this.node, name);
    if (operation) return operation;
    if (typeof name === 'string') throw badInput(`The document has no operation named ${quote(name)}.`);
    throw badInput('The document must have one operation, or the request must name one in "operationName".');
  }

  /** The errors that the document has under a schema, or else how to work out the cost of one of its operations. */
  check(schema: GraphQLSchema, operation: OperationDefinitionNode): CostPlan | { errors: GraphQLError[] } {
    let plans = this.costs.get(schema);
    if (!plans) {
      let errors = validate(schema, this.node);
      if (errors.length === 0 && this.shape.isIncremental)
        errors = validate(schema, this.node, incrementalRules());
      if (errors.at(-1)?.message === OUT_OF_BUDGET) throw tooManyMerges();
      if (errors.length > 0)
        return { errors: errors.map((error) => coded(error, 'GRAPHQL_VALIDATION_FAILED')) };
      this.costs.set(schema, (plans = new Map()));
    }
    let plan = plans.get(operation);
    if (!plan) plans.set(operation, (plan = planCost(schema, operation, this.shape.fragments)));
    return plan;
  }
}

/** The same text gives the same `QueryDocument` again, so that it is analysed and planned once. */
export function documentCache(limits: Limits): (text: string) => QueryDocument {
  const cache = new LRUCache<string, QueryDocument>({
    max: 1000,
    maxSize: shares().parsedQueries,
    sizeCalculation: ({ bytes }) => bytes,
  });
  return (text) => {
    let document = cache.get(text);
    if (!document) cache.set(text, (document = new QueryDocument(text, limits)));
    return document;
  };
}
