import { Command, InvalidArgumentError } from 'commander';
import { parseAsOf, snapshotAsOf } from '../../graph/history/as-of.js';
import { toRdfQuad } from '../../formats/rdf/terms.js';
import { mapBatches } from '../../graph/read/streams.js';
import { filterFiles } from '../../quad-filter/filter-files.js';
import { StoreFilter } from '../../quad-filter/filter-store.js';
import { toNQuads } from '../../quad-filter/n-quads.js';
import { parseFilter } from '../../quad-filter/parse-filter.js';
import { storeOption } from '../options.js';
import { print } from '../output.js';
import { withGraph } from '../with-store.js';
import { sourceNamed } from '../sources.js';

interface Options {
  readonly store?: string;
  readonly asOf?: string;
  readonly prefix?: [name: string, iri: string][];
  readonly base?: string;
  readonly encoding?: string;
}

function addPrefix(text: string, earlier: Options['prefix'] = []): Options['prefix'] {
  const [, name, iri] = /^([^\s:=]*):?=<?([^\s<>]+)>?$/.exec(text) ?? [];
  if (!iri) throw new InvalidArgumentError('Write it as name=IRI, such as dbr=http://dbpedia.org/resource/.');
  return [...earlier, [name, iri]];
}

export const filterCommand = new Command('filter')
  .description('print the quads that match a quad filter expression, as N-Quads')
  .argument('<expression>', 'such as "; a; :Term"')
  .argument('[files...]', 'Turtle, TriG, N-Triples or N-Quads; - or none is standard input')
  .addOption(storeOption())
  .option('--as-of <commit>', 'the store at a commit number, or at a time')
  .option('--prefix <name=iri>', 'a prefix for the expression; repeat it for more', addPrefix)
  .option('--base <iri>', "what the files' relative IRIs are resolved against")
  .option('--encoding <name>', "the files' encoding, if it is not UTF-8 or UTF-16")
  .action(async (expression: string, files: string[], options: Options, command: Command) => {
    const filter = parseFilter(expression);
    const prefixes = new Map(options.prefix);
    if (files.length > 0 && command.getOptionValueSource('store') === 'cli') {
      command.error('error: give files or --store, not both');
    }
    if (files.length > 0 || !options.store) {
      if (options.asOf !== undefined) command.error('error: --as-of needs --store');
      const sources = (files.length > 0 ? files : ['-']).map(sourceNamed);
      const { base: baseIri, encoding } = options;
      return print(toNQuads(filterFiles(filter, sources, { prefixes, baseIri, encoding })));
    }
    await withGraph(options.store, async (graph) => {
      const snapshot = await snapshotAsOf(await graph.read(), parseAsOf(options.asOf));
      const quads = mapBatches(new StoreFilter(snapshot, filter, prefixes).triples(), (triples) =>
        triples.map((triple) => toRdfQuad(snapshot.schema.context, triple)),
      );
      await print(toNQuads(quads));
    });
  });
