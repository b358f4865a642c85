import { MeanwhileError } from '../../../src/errors.js';
import { Graph } from '../../../src/graph/graph.js';
import { openStorage } from '../../../src/storage/open-storage.js';
import { cleanUp } from '../../support/stores.js';

export const DISK_FULL = { code: 'STORAGE_ERROR', message: 'No space left on device' };

/** A graph on real storage whose writes can be made to fail, or be watched, at the port. */
export async function openFaulty(location, { writesLeft = Infinity, sizes = {} } = {}) {
  const storage = await openStorage(location, { create: true });
  const disk = {
    /** How many more writes succeed. */
    writesLeft,
    /** Whether a write that fails has been made all the same, as when only its answer is lost. */
    appliesAnyway: false,
    beforeWrite: async () => undefined,
    afterWrite: async () => undefined,
    syncs: 0,
  };
  const write = storage.write.bind(storage);
  storage.write = async (batch, options) => {
    await disk.beforeWrite();
    const fails = disk.writesLeft-- <= 0;
    if (!fails || disk.appliesAnyway) await write(batch, options);
    if (fails) throw new MeanwhileError(DISK_FULL.code, DISK_FULL.message);
    if (options.sync) disk.syncs++;
    await disk.afterWrite();
  };
  const graph = await Graph.open(storage, { sizes });
  cleanUp(() => graph.close());
  return { graph, disk };
}
