import { Command } from 'commander';
import { readSchemaOptions, type SchemaOptions } from '../../graphql/schema/schema-options.js';
import { inConfig, loadConfig, overriding } from '../../server/config.js';
import { storeOption } from '../options.js';
import { print } from '../output.js';
import { withStore } from '../with-store.js';

interface Flags extends SchemaOptions {
  readonly store: string;
  readonly config?: string;
  readonly role?: string;
}

export const sdlCommand = new Command('sdl')
  .description("print a store's GraphQL schema")
  .addOption(storeOption().makeOptionMandatory())
  .option('--config <file>', 'include the typeDefs of this module, as serve does')
  .option('--federation', 'print it as an Apollo Federation 2 subgraph')
  .option('--role <name>', 'print only what the access rules show to this role')
  .action(async ({ store: location, config, role, ...flags }: Flags) => {
    const options = overriding<SchemaOptions>(config === undefined ? {} : await loadConfig(config), flags);
    const sdl = await withStore(location, (store) =>
      store.sdl({ ...readSchemaOptions(options), role }).catch((error: unknown) => {
        throw config === undefined ? error : inConfig(config, error);
      }),
    );
    await print([sdl]);
  });
