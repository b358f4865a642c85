import { text } from 'node:stream/consumers';
import { Command } from 'commander';
import { ROLE_HEADER } from '../../caller.js';
import { badInput, quote } from '../../errors.js';
import { isJsonObject, type JsonObject } from '../../values/json.js';
import { storeOption } from '../options.js';
import { print } from '../output.js';
import { callServer, checkStoreOrUrl, routeUrl, urlOption } from '../remote.js';
import { withStore } from '../with-store.js';

interface Options {
  readonly store: string;
  readonly url?: string;
  readonly variables?: string;
  readonly claims?: string;
  readonly role?: string;
  readonly explain?: boolean;
  readonly message?: string;
}

function objectIn(json: string): JsonObject | undefined {
  try {
    const value: unknown = JSON.parse(json);
    return isJsonObject(value) ? value : undefined;
  } catch {
    return undefined;
  }
}

function readObject(flag: string, json: string, example: string): JsonObject {
  const value = objectIn(json);
  if (value) return value;
  throw badInput(`${flag} is ${quote(json)}, which is not a JSON object such as ${example}.`);
}

async function askServer(
  url: string,
  query: string,
  { variables, extensions, role }: { variables: JsonObject; extensions: JsonObject; role?: string },
): Promise<JsonObject> {
  const headers = {
    'content-type': 'application/json',
    accept: 'application/json',
    ...(role && { [ROLE_HEADER]: role }),
  };
  const body = [JSON.stringify({ query, variables, extensions })];
  const answer = await text(callServer(url, '/graphql', { headers, body }));
  const response = objectIn(answer);
  if (response && ('data' in response || 'errors' in response)) return response;
  throw badInput(
    `${routeUrl(url, '/graphql')} answered ${quote(answer)}, which is not a GraphQL response. Check --url.`,
  );
}

export const queryCommand = new Command('query')
  .description('print the response to a GraphQL query or mutation')
  .argument('<query>', 'the query, or - to read it from standard input')
  .addOption(storeOption())
  .addOption(urlOption())
  .option('--variables <json>', "the query's variables")
  .option('--claims <json>', 'run it under the access rules, as a JWT with these claims would')
  .option('--role <name>', 'the role to act as, if the claims name several')
  .option('--explain', "add each field's plan and the number of keys read")
  .option('--message <text>', "the message of a mutation's commit")
  .action(async (query: string, flags: Options, command: Command) => {
    checkStoreOrUrl(command);
    const { store: location, url, variables = '{}', claims, role, explain, message } = flags;
    if (url && claims !== undefined)
      throw badInput(
        '--claims cannot go with --url, because a server trusts only a token. Put one in MEANWHILE_TOKEN, or use --role.',
      );
    const options = {
      variables: readObject('--variables', variables, '{"id": "Term/1"}'),
      claims:
        claims === undefined ? undefined : readObject('--claims', claims, '{"role": "member", "sub": "ada"}'),
      roleClaim: process.env.MEANWHILE_JWT_ROLE_CLAIM,
      role,
      extensions: { explain, message },
    };
    const source = query === '-' ? await text(process.stdin) : query;
    const response = await (url
      ? askServer(url, source, options)
      : withStore(location, (store) => store.query(source, options)));
    await print([`${JSON.stringify(response, null, 2)}\n`]);
    if (response.errors) process.exitCode = 1;
  });
