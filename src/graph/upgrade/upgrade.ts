/**
 * Upgrades a store of format 1 or 2 in place. The old keys are only read until one batch makes the new runs the store,
 * and are deleted after that, so the upgrade can be cut short at any point and run again.
 */
import { MeanwhileError } from '../../errors.js';
import { MEGABYTE } from '../../memory.js';
import { startingWith } from '../../order-keys/range.js';
import { chunks, deleteRange } from '../../storage/chunks.js';
import { type Batch, exclusively, type Storage } from '../../storage/port.js';
import { Catalog } from '../format/catalog.js';
import {
  CATALOGS,
  COMMITS,
  ERASED_IDS,
  FORMAT_KEY,
  FORMAT_VERSION,
  GARBAGE,
  HEAD_KEY,
  RUNS,
  stamp,
} from '../format/keys.js';
import type { Layout } from '../format/layout.js';
import { NO_RUNS } from '../format/manifest.js';
import { seal } from '../format/sealed.js';
import { CLEARING, UPGRADING } from '../format/version.js';
import { Eras } from '../history/eras.js';
import { Meter } from '../read/meter.js';
import { isReadable } from '../read/versions.js';
import { RowBuffer } from '../runs/row-buffer.js';
import type { Sizes } from '../runs/sizes.js';
import { checkpoint } from '../tables/checkpoint.js';
import { RunWriter } from '../tables/run-writer.js';
import { stateOf, storedHeadOf, Table, Tables } from '../tables/tables.js';
import type { OnUpgrade } from './progress.js';
import * as released from './released-store.js';

/** Where the old head is kept during the upgrade. */
const OLD_HEAD_KEY = 'U';
/**
 * A process of an earlier format that still shares the database would go on committing to the old keys. This takes the
 * place of its head. It is not JSON, so that process's every read and write fails from the moment that the upgrade begins.
 */
const NOT_A_HEAD = 'The store has a newer format. Upgrade Meanwhile.';

export function upgrade(storage: Storage, sizes: Sizes, onProgress?: OnUpgrade): Promise<void> {
  return exclusively(storage, async () => {
    const [version] = await storage.getMany([FORMAT_KEY]);
    // Another process may have done it while this one waited.
    if (version !== String(FORMAT_VERSION)) await upgradeFrom(version!, storage, sizes, onProgress);
  });
}

/** The caller must be the only writer. */
export async function upgradeFrom(
  version: string,
  storage: Storage,
  sizes: Sizes,
  onProgress?: OnUpgrade,
): Promise<void> {
  if (version !== UPGRADING && version !== CLEARING) {
    checkRoom(storage);
    const [head] = await storage.getMany([released.HEAD_KEYS[version === '1' ? 1 : 2]]);
    const barred = Object.values(released.HEAD_KEYS).flatMap((key) => [key, NOT_A_HEAD]);
    await storage.write([FORMAT_KEY, UPGRADING, OLD_HEAD_KEY, head ?? null, ...barred], { sync: true });
  }
  if (version !== CLEARING) {
    for (const prefix of [RUNS, GARBAGE]) await deleteRange(storage, startingWith(prefix));
    await storage.write(
      [...(await convert(storage, sizes, onProgress)), OLD_HEAD_KEY, null, FORMAT_KEY, CLEARING],
      { sync: true },
    );
  }
  if (storage.purge) await storage.purge(async () => undefined, { dropping: released.RELEASED_KEYS });
  else for (const range of released.RELEASED_KEYS) await deleteRange(storage, range);
  await storage.write([FORMAT_KEY, String(FORMAT_VERSION)], { sync: true });
}

/** The runs are at most half as large as the old keys. They are written beside those, and then copied to new files. */
function checkRoom(storage: Storage): void {
  const { used = 0, free = Infinity } = storage.space?.() ?? {};
  const needed = used + 4 * MEGABYTE;
  if (free >= needed) return;
  const [neededMegabytes, freeMegabytes] = [Math.ceil(needed / MEGABYTE), Math.floor(free / MEGABYTE)];
  const message =
    `Upgrading the store to format ${FORMAT_VERSION} needs ${neededMegabytes} MB free on its disk, which has ${freeMegabytes} MB. ` +
    'Nothing was changed. Free some space, and open it again.';
  throw new MeanwhileError('STORAGE_ERROR', message);
}

/** Writes every version as runs, and returns the batch that makes those the store. */
async function convert(storage: Storage, sizes: Sizes, onProgress?: OnUpgrade): Promise<Batch> {
  const [text, pruned] = await storage.getMany([OLD_HEAD_KEY, released.OLDEST_KEY]);
  const old: released.ReleasedHead =
    text === undefined ? { commit: 0, time: '', statistics: {} } : JSON.parse(text);
  const eras = await released.readEras(storage, old.commit);
  const milestones = {
    catalogs: eras.map(({ from }) => from),
    erased: old.erased ?? 0,
    oldest: Number(pruned ?? 0),
    zoneData: '',
  };
  const tables = await writeRuns(storage, sizes, new Eras(eras), old, milestones.oldest, onProgress);
  const { head, batch } = checkpoint(
    {
      state: stateOf(old, milestones),
      catalog: eras.at(-1)?.catalog ?? Catalog.EMPTY,
      tables: new Tables({ ...NO_RUNS, folded: old.commit }, tables, sizes),
    },
    milestones,
  );
  const owed: string[] = [];
  for await (const rows of chunks(storage, startingWith(released.ERASED_IDS)))
    owed.push(
      ...rows.map((item, i) => (i % 2 === 0 ? ERASED_IDS + item.slice(released.ERASED_IDS.length) : item)),
    );
  const unfinished = [CATALOGS, COMMITS].flatMap((prefix) => [prefix + stamp(old.commit + 1), null]);
  const catalogs = eras.flatMap(({ from, catalog }) => [CATALOGS + stamp(from), catalog.encode()]);
  return [...batch, ...catalogs, ...owed, ...unfinished, HEAD_KEY, seal(storedHeadOf(head))];
}

async function writeRuns(
  storage: Storage,
  sizes: Sizes,
  eras: Eras,
  { commit, statistics }: released.ReleasedHead,
  oldest: number,
  onProgress?: OnUpgrade,
): Promise<Map<string, Table>> {
  const meter = new Meter();
  const writer = new RunWriter({ sizes, meter, write: (batch) => storage.write(batch, { sync: false }) });
  const tables = new Map<string, Table>();
  const waiting = new Map<Layout, { buffer: RowBuffer; removed: number[] }>();
  const flush = async (): Promise<void> => {
    for (const [{ code }, { buffer, removed }] of waiting) {
      const runs = await writer.writeApart(buffer, Float64Array.from(removed));
      tables.set(code, new Table([...(tables.get(code)?.runs ?? []), ...runs], commit));
    }
    waiting.clear();
  };
  const total = Object.values(statistics).reduce((sum, { count }) => sum + count, 0);
  let done = 0;
  onProgress?.({ done, total });
  for await (const versions of released.readVersions(meter.watch(storage), eras, commit)) {
    const reported = done;
    for (const version of versions.filter((each) => isReadable(each, oldest))) {
      const { doc, removed } = version;
      let rows = waiting.get(doc.layout);
      if (!rows) waiting.set(doc.layout, (rows = { buffer: new RowBuffer(doc.layout), removed: [] }));
      rows.removed[rows.buffer.push(doc.id, doc, doc.stored, doc.commit)] = removed;
      if (removed === Infinity && statistics[doc.layout.code]) done++;
    }
    const buffers = [...waiting.values()].map(({ buffer }) => buffer);
    const bytes = buffers.reduce((sum, buffer) => sum + buffer.bytes, 0);
    if (bytes >= sizes.runBytes || buffers.some(({ length }) => length >= sizes.runRows)) await flush();
    if (done > reported) onProgress?.({ done, total });
  }
  await flush();
  await writer.flush();
  return tables;
}
