// The suites on trips: an application's data, its dashboards, and its clients' pages.
import { serveStore } from '../gateway.js';
import { stop } from '../processes.js';
import { count, eachWork, ratio, row, table } from '../report.js';
import { analyticsPart } from './analytics.js';
import { dashboards, joins, restart, updates } from './dashboard-parts.js';
import { pages, postgres } from './page-parts.js';
import { bulk } from './bulk-parts.js';
import { Setting } from './setting.js';
import { past, writes } from './write-parts.js';
import { gatewaySide, medians } from './timing.js';

const noteKept = (...loads) => {
  if (loads.some((each) => each?.isKept))
    console.log('\nWhat was kept has the figures of the run that loaded it.');
};

async function loading(setting, { peer }) {
  const ours = await setting.store();
  const theirs = peer ? await setting.tables() : undefined;
  table(`${setting.title}: loading`, 'Measure', 'Meanwhile', `PostgreSQL ${theirs?.version ?? ''}`, 'Ratio');
  row('Import from CSV, s', ours.seconds, theirs?.seconds, ratio(ours.seconds, theirs?.seconds));
  row('Disk, MB', ours.disk, theirs?.disk, ratio(ours.disk, theirs?.disk));
  row("The import's peak memory, MB", ours.peak, '–', '–');
  noteKept(ours, theirs);
}

/** In the order that they run. */
const RUN = {
  import: loading,
  dashboards,
  analytics: analyticsPart,
  joins,
  restart,
  pages,
  bulk,
  past,
  writes,
  updates,
  postgres,
};
export const PARTS = Object.keys(RUN);

export async function trips(folder, options) {
  let setting;
  for (const name of PARTS.filter((each) => options.parts.includes(each))) {
    const rows = name === 'postgres' ? options.postgresRows : options.rows;
    if (setting?.data.rows !== rows) {
      await setting?.close();
      setting = await Setting.open(folder, { ...options, rows });
    }
    await RUN[name](setting, options);
  }
  await setting.close();
}

/** Ten times the trips over ten times the years, so that a window holds as many in both. */
export async function tripsAtScale(folder, { rows, only, peer, load }) {
  const sizes = [];
  for (const years of [1, 10]) {
    const setting = await Setting.open(folder, { rows: rows * years, years, only });
    sizes.push({ setting, store: await setting.store() });
  }
  for (const size of sizes) {
    size.server = await serveStore(size.store.location);
    size.sides = [gatewaySide(size.server.client), ...(peer ? [await size.setting.duckdb()] : [])];
  }

  const [small, large] = sizes;
  table('Trips at scale', 'Measure', count(rows), count(rows * 10), 'Ratio', 'DuckDB on the larger');
  const both = (name, a, b, theirs) => row(name, a, b, ratio(b, a), theirs);
  both('Import, s', small.store.seconds, large.store.seconds);
  both("The import's peak memory, MB", small.store.peak, large.store.peak);
  const questionsOf = ({ dashboards, timeJoins }) => [...dashboards, ...timeJoins];
  await eachWork(questionsOf(small.setting), async ({ name, isWindowed }) => {
    const time = ({ setting, sides }) =>
      medians(
        questionsOf(setting).find((each) => each.name === name),
        sides,
        load,
      );
    const [[a], [b, theirs]] = [await time(small), await time(large)];
    both(`${name} (${isWindowed ? 'a window' : 'the whole class'}), ms`, a, b, theirs);
  });
  noteKept(small.store, large.store);
  for (const { server, setting } of sizes) {
    await stop(server.child);
    await setting.close();
  }
}
