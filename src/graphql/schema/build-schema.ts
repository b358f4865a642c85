import { type GraphQLSchema, printSchema } from 'graphql';
import { badInput, didYouMean, MeanwhileError, quote } from '../../errors.js';
import { rolesOf } from '../../model/access/role.js';
import type { Schema } from '../../model/schema.js';
import { addCoverageFields } from '../aggregates/coverage.js';
import { addDocumentFields } from '../documents/document-fields.js';
import { documentType } from '../documents/document-type.js';
import { addSegmentsField } from '../documents/segments.js';
import { addEraseField } from '../forgetting/erase-field.js';
import { addCommitsField } from '../history/commits.js';
import { addNetChangesQuery } from '../history/net-changes.js';
import { addLiveQuery } from '../live/fields.js';
import { addMutations } from '../mutations/mutations.js';
import { addPathField } from '../documents/paths.js';
import { addRouteField } from '../documents/routes.js';
import { addQuadsField } from '../triples/quads.js';
import { addClassQueries, addGeneralQueries } from '../documents/queries.js';
import { Sources } from '../documents/sources.js';
import { addCommitSubscription, addSubscription } from '../subscriptions/subscriptions.js';
import { addTripleSliceField } from '../triples/triples.js';
import { DIRECTIVES } from '../execution/incremental.js';
import { extendForApplication } from '../extending/application.js';
import { asSubgraph } from '../extending/federation.js';
import { subgraphSdl } from '../extending/subgraph-sdl.js';
import { countValues } from '../limits/count-values.js';
import { compact, releaseBuilder, sizeOf } from './compact.js';
import { VERBS } from './names.js';
import { cachedSchema, type Tense } from './schema-cache.js';
import type { RoleOptions } from './schema-options.js';
import { type Built, Types } from './types.js';
import { addWoqlFields } from '../triples/woql-fields.js';

/** Each version of a document schema is built once for each set of options, for as long as the cache keeps it. */
export function buildSchema(schema: Schema, options: RoleOptions = {}, tense: Tense = 'present'): Built {
  return cachedSchema(schema, options, tense, () => build(typesFor(schema, options)));
}

function typesFor(schema: Schema, options: RoleOptions): Types {
  if (options.role === undefined) return new Types(schema, options);
  const roles = rolesOf(schema);
  const role = roles.get(options.role);
  if (!role)
    throw badInput(`No rule names the role ${quote(options.role)}.${didYouMean(options.role, roles.keys())}`);
  return new Types(role.schema, options, role, buildSchema(schema));
}

function build(types: Types): Built {
  const { typeDefs, federation } = types.options;
  const generated = generate(types);
  let own = generated;
  let fault: MeanwhileError | undefined;
  try {
    if (typeDefs) own = extendForApplication(types, own);
  } catch (cause) {
    const message = `"typeDefs" and "resolvers" do not fit the store's schema: ${cause instanceof Error ? cause.message : cause}`;
    fault = new MeanwhileError('INVALID_SCHEMA', message, [], { cause });
  }
  const ofClasses = (): GraphQLSchema =>
    generate(new Types(types.schema, types.options, types.role, types.whole), { storeWide: false });
  const sdl = (): string =>
    `${federation ? subgraphSdl(types, { own, generated, ofClasses: ofClasses() }) : printSchema(own)}\n`;
  const schema = federation ? asSubgraph(types, own, sdl) : own;
  countValues(schema);
  // Extending a schema makes a copy of it.
  const isCopy = schema !== generated;
  if (isCopy) compact(schema);
  const bytes = sizeOf(schema) + (isCopy ? sizeOf(generated) : 0);
  return {
    schema,
    sources: new Sources(types.role?.whole ?? types.schema, types.names),
    types,
    fault,
    bytes,
    sdl,
  };
}

/** Without `storeWide`, it has only the root fields that belong to a class. */
function generate(types: Types, { storeWide = true } = {}): GraphQLSchema {
  const { builder, schema } = types;
  const classes = [...schema.classes.values()];
  const roots = classes.filter(({ subdocument }) => !subdocument);

  builder.queryType({ description: 'One request reads one commit, whatever is written meanwhile.' });
  if (!types.role || roots.some((type) => VERBS.some((verb) => types.mayWrite(type, verb))))
    builder.mutationType({
      description: 'All the mutations of one request are one commit or none. Later ones see earlier ones.',
    });
  builder.subscriptionType({
    description: 'Changes as they are committed, over server-sent events or graphql-ws.',
  });
  for (const type of classes) documentType(types, type);
  for (const type of classes) addDocumentFields(types, type);
  for (const type of classes) addCoverageFields(types, type);
  for (const type of classes) addSegmentsField(types, type);
  for (const type of roots) {
    addClassQueries(types, type);
    addNetChangesQuery(types, type);
    if (VERBS.some((verb) => types.mayWrite(type, verb))) addMutations(types, type);
    addSubscription(types, type);
    addLiveQuery(types, type);
  }
  if (storeWide) addGeneralQueries(types);
  if (storeWide && !types.role) addWholeStoreFields(types);
  const generated = builder.toSchema({ sortSchema: false, directives: DIRECTIVES });
  releaseBuilder(types, generated);
  compact(generated);
  return generated;
}

/** These work on the whole graph, so no role has them. */
function addWholeStoreFields(types: Types): void {
  addCommitsField(types);
  addCommitSubscription(types);
  addTripleSliceField(types);
  addWoqlFields(types);
  addEraseField(types);
  addPathField(types);
  addRouteField(types);
  addQuadsField(types);
}
