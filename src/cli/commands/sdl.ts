import { Command } from 'commander';
import { print, storeOption, withStore } from '../options.js';

export const sdlCommand = new Command('sdl')
  .description("print a store's GraphQL schema")
  .addOption(storeOption().makeOptionMandatory())
  .action(async ({ store: location }: { store: string }) =>
    print([await withStore(location, (store) => store.sdl())]),
  );
