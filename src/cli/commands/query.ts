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
  readonly claims?: string;
  readonly role?: string;
  readonly explain?: boolean;
  readonly message?: string;
}

function readObject(flag: string, json: string, example: string): JsonObject {
  try {
    const value: unknown = JSON.parse(json);
    if (isJsonObject(value)) return value;
  } catch {
    // It is refused below, with an example.
  }
  throw badInput(`${flag} is ${quote(json)}, which is not a JSON object such as ${example}.`);
}

export const queryCommand = new Command('query')
  .description('print the response to a GraphQL query or mutation')
  .argument('<query>', 'the query, or - to read it from standard input')
  .addOption(storeOption().makeOptionMandatory())
  .option('--variables <json>', "the query's variables")
  .option('--claims <json>', 'run it under the access rules, as a JWT with these claims would')
  .option('--role <name>', 'the role to act as, if the claims name several')
  .option('--explain', "add each field's plan and the number of keys read")
  .option('--message <text>', "the message of a mutation's commit")
  .action(async (query: string, flags: Options) => {
    const { store: location, variables = '{}', claims, role, explain, message } = flags;
    const options = {
      variables: readObject('--variables', variables, '{"id": "Term/1"}'),
      claims:
        claims === undefined ? undefined : readObject('--claims', claims, '{"role": "member", "sub": "ada"}'),
      roleClaim: process.env.MEANWHILE_JWT_ROLE_CLAIM,
      role,
      extensions: { explain, message },
    };
    const source = query === '-' ? await text(process.stdin) : query;
    const response = await withStore(location, (store) => store.query(source, options));
    await print([`${JSON.stringify(response, null, 2)}\n`]);
    if (response.errors) process.exitCode = 1;
  });
