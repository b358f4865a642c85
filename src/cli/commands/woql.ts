import { basename } from 'node:path';
import { buffer, text } from 'node:stream/consumers';
import { Command } from 'commander';
import { inputOf } from '../../formats/input/sources.js';
import { readText } from '../../formats/input/text.js';
import { Meter } from '../../graph/read/meter.js';
import { parseRequest, successEnvelope } from '../../woql/envelope.js';
import { executeWoql } from '../../woql/execute.js';
import { storeOption, wholeNumber } from '../options.js';
import { print, say } from '../output.js';
import { withGraph } from '../with-store.js';
import { sourceNamed } from '../sources.js';

interface Options {
  readonly store: string;
  readonly file?: string[];
  readonly maxRows?: number;
  readonly message?: string;
  readonly explain?: boolean;
}

export const woqlCommand = new Command('woql')
  .description('run a WOQL query, and print the response')
  .argument('<query>', "a file of the query's JSON, or - for standard input")
  .addOption(storeOption().makeOptionMandatory())
  .option(
    '--file <path>',
    'a CSV file that Get may read by its name; repeat it for more',
    (path, paths: string[] = []) => [...paths, path],
  )
  .option(
    '--max-rows <number>',
    'how many solutions may be returned, sorted or grouped (default: 100000)',
    wholeNumber,
  )
  .option('--message <text>', 'the message of the commit, if the query writes')
  .option('--explain', 'say the plan and the number of keys read')
  .action(async (path: string, { store: location, file = [], maxRows, message, explain }: Options) => {
    const input = inputOf(sourceNamed(path));
    const { query, ...info } = parseRequest(await text(readText(input)));
    const contents = file.map(async (each) => [basename(each), await buffer(inputOf(each).open())] as const);
    const files = Object.fromEntries(await Promise.all(contents));
    const meter = new Meter();
    const options = { ...info, message: message ?? info.message, files, maxRows, meter };
    const result = await withGraph(location, (graph) => executeWoql(graph, query, options));
    await print([`${JSON.stringify(successEnvelope(result), null, 2)}\n`]);
    if (explain) say(`${result.plan}\nKeys read: ${meter.keysRead}`);
  });
