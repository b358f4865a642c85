import { Command } from 'commander';
import { storeOption } from '../options.js';
import { print } from '../output.js';
import { withStore } from '../with-store.js';

export const sdlCommand = new Command('sdl')
  .description("print a store's GraphQL schema")
  .addOption(storeOption().makeOptionMandatory())
  .action(async ({ store: location }: { store: string }) =>
    print([await withStore(location, (store) => store.sdl())]),
  );
