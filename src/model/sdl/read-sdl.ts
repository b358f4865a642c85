import { type DefinitionNode, GraphQLError, Kind, parse } from 'graphql';
import { type Problem, PROBLEMS_SHOWN, quote, refusal } from '../../errors.js';
import { parseSchema } from '../parse-schema.js';
import type { Schema } from '../schema.js';
import { argumentsOf, readDirectives } from './directives.js';
import { KINDS, readDefinition, storedName, type StoredNode } from './read-definition.js';
import { SCALARS } from './scalars.js';
import { ROOT_TYPES } from './translations.js';

const NOT_STORED: Partial<Record<Kind, string>> = {
  [Kind.UNION_TYPE_DEFINITION]: 'A union cannot be stored. Let its types implement an interface instead.',
  [Kind.INPUT_OBJECT_TYPE_DEFINITION]: 'Inputs are generated from the types. Leave this one out.',
  [Kind.SCHEMA_DEFINITION]:
    'The operations are generated. For settings, write "extend schema" and directives.',
};

/** Translates SDL to the JSON form, and checks that. Each problem names its line. */
export function readSdl(text: string, file: string): Schema {
  const problems: Problem[] = [];
  /** Runs an action on every item, and then throws if any of them failed. */
  function step<T, Result>(items: readonly T[], action: (item: T) => Result): Result[] {
    const results: Result[] = [];
    for (const item of items) {
      try {
        results.push(action(item));
      } catch (error) {
        // The parser is recursive, so it throws a RangeError at thousands of open brackets.
        if (!(error instanceof GraphQLError || error instanceof RangeError)) throw error;
        const [line, message] =
          error instanceof GraphQLError
            ? [error.locations?.[0].line, error.message]
            : [undefined, 'Its brackets nest too deeply.'];
        if (problems.push({ code: 'INVALID_SCHEMA', file, line, message }) > PROBLEMS_SHOWN) break;
      }
    }
    if (problems.length > 0) throw refusal(problems);
    return results;
  }

  const [document] = step([text], parse);
  const types = new Map<string, string>();
  const nodes = step(document.definitions, (node) => declare(node, types)).flat();
  if (nodes.length === 0) throw refusal([{ code: 'INVALID_SCHEMA', file, message: 'It defines no types.' }]);
  const definitions = step(nodes, (node) => readDefinition(node, types));
  return parseSchema(
    definitions.map(({ json }) => json),
    (index, key) => ({ file, line: definitions[index].lineOf(key) }),
  );
}

/**
 * Records a type's name. Declarations of directives and of the built-in scalars are allowed for the sake of editors,
 * and are ignored.
 */
function declare(node: DefinitionNode, types: Map<string, string>): StoredNode[] {
  const refuse = (message: string): GraphQLError =>
    new GraphQLError(message, { nodes: ('name' in node && node.name) || node });
  if (node.kind === Kind.DIRECTIVE_DEFINITION) return [];
  if (!isStored(node))
    throw refuse(
      NOT_STORED[node.kind] ?? 'A schema has types, interfaces and enums, each defined in one place.',
    );
  if (node.kind === Kind.SCHEMA_EXTENSION) {
    if (node.operationTypes?.length) throw refuse(NOT_STORED[Kind.SCHEMA_DEFINITION]!);
    return [node];
  }
  const name = node.name.value;
  const applied = readDirectives(node.directives, KINDS[node.kind][0]);
  if (node.kind === Kind.SCALAR_TYPE_DEFINITION && !argumentsOf(applied, 'foreign')) {
    if (SCALARS.has(name) && applied.length === 0) return [];
    throw refuse(
      `A scalar of your own must be @foreign, for ids of things outside the store. The others are ${[...SCALARS.keys()].join(', ')}.`,
    );
  }
  if (ROOT_TYPES.includes(name))
    throw refuse(`${name} is generated. A schema has only the types of the documents to store.`);
  if (types.has(name)) throw refuse(`${quote(name)} is defined twice.`);
  types.set(name, storedName(node, applied));
  return [node];
}

const isStored = (node: DefinitionNode): node is StoredNode => node.kind in KINDS;
