import { text } from 'node:stream/consumers';
import { Command } from 'commander';
import { badInput, quote } from '../../errors.js';
import type { JsonObject } from '../../values/json.js';
import { type ActingFlags, actingHeaders, actingOptions, withActingOptions } from '../acting.js';
import { objectIn, readObject } from '../json-objects.js';
import { storeOption } from '../options.js';
import { print } from '../output.js';
import { callServer, checkStoreOrUrl, routeUrl, urlOption } from '../remote.js';
import { withStore } from '../with-store.js';

interface Options extends ActingFlags {
  readonly store: string;
  readonly url?: string;
  readonly variables?: string;
  readonly explain?: boolean;
  readonly message?: string;
}

async function askServer(url: string, request: JsonObject, acting: ActingFlags): Promise<JsonObject> {
  const headers = {
    'content-type': 'application/json',
    accept: 'application/json',
    ...actingHeaders(acting),
  };
  const body = [JSON.stringify(request)];
  const answer = await text(callServer(url, '/graphql', { headers, body }));
  const response = objectIn(answer);
  if (response && ('data' in response || 'errors' in response)) return response;
  throw badInput(
    `${routeUrl(url, '/graphql')} answered ${quote(answer)}, which is not a GraphQL response. Check --url.`,
  );
}

export const queryCommand = withActingOptions(
  new Command('query')
    .description('print the response to a GraphQL query or mutation')
    .argument('<query>', 'the query, or - to read it from standard input')
    .addOption(storeOption())
    .addOption(urlOption())
    .option('--variables <json>', "the query's variables"),
)
  .option('--explain', "add each field's plan and the number of keys read")
  .option('--message <text>', "the message of a mutation's commit")
  .action(async (query: string, flags: Options, command: Command) => {
    checkStoreOrUrl(command);
    const { store: location, url, variables = '{}', explain, message } = flags;
    const request = {
      variables: readObject('--variables', variables, '{"id": "Term/1"}'),
      extensions: { explain, message },
    };
    const options = { ...request, ...actingOptions(flags) };
    const source = query === '-' ? await text(process.stdin) : query;
    const response = await (url
      ? askServer(url, { query: source, ...request }, flags)
      : withStore(location, (store) => store.query(source, options)));
    await print([`${JSON.stringify(response, null, 2)}\n`]);
    if (response.errors) process.exitCode = 1;
  });
