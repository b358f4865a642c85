/** Each way that the engine has to answer a connection, taken alone, whatever the planner would choose. */
import { vi } from 'vitest';
import { ColumnScan } from '../../../../src/engine/columns/scan.js';
import { Children } from '../../../../src/engine/pages/children.js';
import { pageOf, readPage } from '../../../../src/engine/pages/page.js';
import { positionsOf, sortColumns, sortMatches } from '../../../../src/engine/pages/sorts.js';
import { walkCondition, walkOrder } from '../../../../src/engine/pages/walks.js';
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

/** The sorted ids of all the matches, by each way. */
export async function matchesByWay({ selection }) {
  const columns = [];
  const scan = await ColumnScan.plan(selection);
  for await (const { segment, rows } of scan.batches({ parts: () => POSITION_PARTS }))
    for (const row of rows) columns.push(segment.refAt(row).id);
  return { columns: columns.sort(), slices: (await collect(selection.scan())).map(({ id }) => id).sort() };
}

async function finish(steps) {
  for (;;) {
    const { done, value } = await steps.next();
    if (done) return value;
  }
}

const byColumns = (selection, page) =>
  finish(sortColumns(() => ColumnScan.plan(selection, positionsOf(page)), page));

export const pageByColumns = ({ selection, order, view }, request) =>
  byColumns(selection, pageOf(selection, { ...request, order }, view));

/** The rows of a page, by each strategy that applies and by their race. */
export async function pagesByWay({ selection, order, view }, request) {
  const page = pageOf(selection, { ...request, order }, view);
  const { isIndexed, first } = page.ordering;
  const found = {
    sortColumns: await byColumns(selection, page),
    sortMatches: await finish(sortMatches(selection, page)),
    walkOrder: isIndexed && (await finish(walkOrder(selection, page))),
    race: await readPage(selection, { ...request, order }, view),
  };
  for (const i of isIndexed && first === 'position' ? selection.conditions.keys() : [])
    found[`walkCondition ${i}`] = await finish(walkCondition(selection, i, page));
  return Object.entries(found).filter(([, rows]) => rows);
}

/** The pages and counts of some owners' items: by a slice each, as if columns were dear, and by one pass, as if they were free. */
export async function childrenByWay({ selection, order, view }, owners, request) {
  const plan = ColumnScan.plan.bind(ColumnScan);
  const link = selection.domain.type.properties.get('owner');
  const found = {};
  for (const [way, cost] of Object.entries({ slices: 1e12, columns: 0 })) {
    const spy = vi
      .spyOn(ColumnScan, 'plan')
      .mockImplementation(async (...args) => Object.assign(await plan(...args), { cost }));
    try {
      const children = () => new Children(selection, link, owners, view);
      const pages = await children().pages({ ...request, order });
      const summaries = await children().summaries({ measures: new Map() });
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
