import { text } from 'node:stream/consumers';
import { Command } from 'commander';
import { badInput, quote } from '../../errors.js';
import { isJsonObject, type JsonObject } from '../../values/json.js';
import { storeOption } from '../options.js';
import { print } from '../output.js';
import { withStore } from '../with-store.js';

interface Options {
  readonly store: string;
  readonly variables?: string;
  readonly explain?: boolean;
  readonly message?: string;
}

function readVariables(json: string): JsonObject {
  try {
    const variables: unknown = JSON.parse(json);
    if (isJsonObject(variables)) return variables;
  } catch {
    // It is refused below, with an example.
  }
  throw badInput(`--variables is ${quote(json)}, which is not a JSON object such as {"id": "Term/1"}.`);
}

export const queryCommand = new Command('query')
  .description('print the response to a GraphQL query or mutation')
  .argument('<query>', 'the query, or - to read it from standard input')
  .addOption(storeOption().makeOptionMandatory())
  .option('--variables <json>', "the query's variables")
  .option('--explain', "add each field's plan and the number of keys read")
  .option('--message <text>', "the message of a mutation's commit")
  .action(async (query: string, { store: location, variables = '{}', explain, message }: Options) => {
    const options = { variables: readVariables(variables), extensions: { explain, message } };
    const source = query === '-' ? await text(process.stdin) : query;
    const response = await withStore(location, (store) => store.query(source, options));
    await print([`${JSON.stringify(response, null, 2)}\n`]);
    if (response.errors) process.exitCode = 1;
  });
