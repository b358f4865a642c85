/** Each way that the engine has to answer a connection, taken alone, whatever the planner would choose. */
import { vi } from 'vitest';
import { COSTS } from '../../../../src/engine/columns/choose-rows.js';
import { ColumnScan, scanColumns } from '../../../../src/engine/columns/scan.js';
import { pagesOf, summariesOfEach } from '../../../../src/engine/pages/children.js';
import { LinkedParents } from '../../../../src/engine/pages/linked-parents.js';
import { readPage } from '../../../../src/engine/pages/page.js';
import { collect } from '../../../../src/graph/read/streams.js';
import { POSITION_PARTS } from '../../../../src/graph/runs/segment.js';
import { DocumentConnection } from '../../../../src/graphql/documents/document-connection.js';
import { data } from '../../../support/api.js';

const TYPES = { items: 'Item', runs: 'Run', plains: 'Plain' };

/** What a root field compiles to. Asking for its plan reads none of its documents. */
export async function compile(store, field, variables) {
  const plan = vi.spyOn(DocumentConnection.prototype, 'plan');
  try {
    const declared = `$where: ${TYPES[field]}Where, $orderBy: [${TYPES[field]}OrderBy!], $asOf: AsOf`;
    await data(
      store,
      `query (${declared}) { ${field}(where: $where, orderBy: $orderBy, asOf: $asOf) { plan } }`,
      variables,
    );
    const [{ selection, order, scope }] = plan.mock.contexts;
    return { selection, order, view: scope.view };
  } finally {
    plan.mockRestore();
  }
}

/** Costs that leave the engine no choice. */
const WAYS = {
  columns: { range: 1e12, listedRow: 1e12, sortedRow: 1e12, scannedRow: 0, scannedId: 0, block: 0 },
  indexes: { range: 0, listedRow: 1e-9, sortedRow: 1e-9, scannedRow: 1e6, scannedId: 1e6 },
  walks: { range: 0, listedRow: 1e-9, sortedRow: 1e6, scannedRow: 1e6, scannedId: 1e6 },
  chosen: { ...COSTS },
};

/** Pairs of a way's name, and what some work gives when it is done that way. */
export async function byEachWay(work) {
  const found = [];
  try {
    for (const [way, costs] of Object.entries(WAYS)) {
      Object.assign(COSTS, costs);
      found.push([way, await work()]);
    }
  } finally {
    Object.assign(COSTS, WAYS.chosen);
  }
  return found;
}

/** The sorted ids of all the matches, as batches of columns give them and as a stream of documents does. */
export async function matchesOf({ selection }) {
  const batched = [];
  for await (const { segment, rows } of scanColumns(selection, { parts: () => POSITION_PARTS }))
    for (const row of rows) batched.push(segment.refAt(row).id);
  return [batched.sort(), (await collect(selection.scan())).map(({ id }) => id).sort()];
}

export const pageOf = ({ selection, order, view }, request) =>
  readPage(selection, { ...request, order }, view);

/** The pages and counts of some owners' items: by a slice each, as if columns were dear, and by one pass, as if they were free. */
export async function childrenByWay({ selection, order, view }, owners, request) {
  const link = selection.domain.type.properties.get('owner');
  const found = {};
  for (const [way, cost] of Object.entries({ slices: 1e12, columns: 0 })) {
    const spy = vi.spyOn(ColumnScan.prototype, 'cost').mockResolvedValue(cost);
    try {
      const parents = () => new LinkedParents(selection, link, owners, view);
      const pages = await pagesOf(parents(), { ...request, order }, view);
      const summaries = await summariesOfEach(parents(), { measures: new Map() }, view);
      found[way] = pages.map((rows, i) => ({
        ids: rows.map(({ ref }) => ref.id),
        count: summaries[i].count,
      }));
    } finally {
      spy.mockRestore();
    }
  }
  return found;
}
