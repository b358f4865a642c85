/** Entities with periods, against a model that knows each entity's name on each day. */
import { expect, onTestFinished, test, vi } from 'vitest';
import { COSTS } from '../../../src/engine/columns/choose-rows.js';
import { verify } from '../../../src/graph/maintenance/verify.js';
import { Store } from '../../../src/store.js';
import { data } from '../../support/api.js';
import { commit, openGraph, tempFolder, TINY } from '../../support/stores.js';
import { period, schemaWith } from './support.js';

const [DAYS, TODAY] = [24, 14];
const CODES = ['a', 'ab', 'é'];
const day = (n) => `2025-01-${String(n + 1).padStart(2, '0')}`;
const entity = (code) => `Department/${encodeURIComponent(code)}`;

/** The runs of equal names among one entity's days. */
function periodsIn(names) {
  const periods = [];
  for (const [n, name] of names.entries()) {
    if (name && name === names[n - 1]) periods.at(-1).to++;
    else if (name) periods.push({ name, from: n, to: n + 1 });
  }
  return periods;
}

/** Times are in days. Now is at noon, and the last instant of a span is a little before its end. */
function linked(names, span, valid) {
  const meets =
    span && valid && span[0] < valid[1] && (span[0] === span[1] ? valid[0] <= span[0] : valid[0] < span[1]);
  let at = TODAY + 0.5;
  for (const [from, to] of [span, span && !meets ? undefined : valid].filter(Boolean))
    at = Math.max(Math.min(at, to - 0.001), from);
  const distance = ({ from, to }) => (from <= at && at < to ? -1 : Math.max(from - at, at - to));
  return periodsIn(names).reduce((best, each) => (distance(each) < distance(best) ? each : best));
}

const isIn = (span, [from, to]) =>
  !span || (span[0] < to && (span[0] === span[1] ? from <= span[0] : from < span[1]));

test.each([1, 2])('portions, deletes and links agree with a day-by-day model (%i)', async (run) => {
  vi.useFakeTimers({ toFake: ['Date'], now: new Date(`${day(TODAY)}T12:00:00Z`) });
  const { document } = COSTS;
  onTestFinished(() => void (vi.useRealTimers(), (COSTS.document = document)));
  let state = Number(process.env.SEED ?? 1) * 7919 + run;
  const below = (limit) => (state = (state * 48_271) % 2_147_483_647) % limit;
  const someSpan = (from = below(DAYS - 1)) => [from, from + 1 + below(Math.min(DAYS - from, 8))];
  const window = ([from, to]) => `{start: "${day(from)}", end: "${day(to)}"}`;

  const linking = Array.from({ length: 36 }, (_, n) => {
    const [type, [from, to]] = [['Job', 'Sale', 'Memo'][n % 3], someSpan()];
    return {
      id: `${type}/${n + 10}`,
      type,
      code: CODES[below(3)],
      span: { Job: [from, to], Sale: [from, from] }[type],
    };
  });
  const json = ({ id, type, code, span }) => {
    const times =
      type === 'Job'
        ? { from: day(span[0]), to: day(span[1]) }
        : type === 'Sale'
          ? { day: day(span[0]) }
          : { copies: [code] };
    return { '@type': type, '@id': id, department: code, ...times };
  };
  const graph = await openGraph(tempFolder(), TINY);
  await commit(graph, {
    schema: schemaWith(),
    put: [...CODES.map((code) => period(code, 'x', day(0), day(DAYS))), ...linking.map(json)],
  });
  const store = new Store(graph);
  const models = [undefined, Object.fromEntries(CODES.map((code) => [code, Array(DAYS).fill('x')]))];

  for (let step = 0; step < 25; step++) {
    const [model, code, span, name] = [
      structuredClone(models.at(-1)),
      CODES[below(3)],
      someSpan(),
      [null, 'x', 'y', 'z'][below(4)],
    ];
    for (let n = span[0]; n < span[1]; n++) model[code][n] &&= name;
    const args = `where: {id: {eq: "${entity(code)}"}}, portion: ${window(span)}`;
    const { errors } = await store.query(
      `mutation { ${name ? `updateDepartments(${args}, patch: {name: "${name}"})` : `deleteDepartments(${args})`} { count } }`,
    );
    expect(errors?.[0].extensions.code).toBe(model[code].some(Boolean) ? undefined : 'STILL_LINKED');
    if (!errors) models[graph.head] = model;

    const [number, valid, wanted] = [
      below(2) ? graph.head : 1 + below(graph.head),
      below(2) ? someSpan() : undefined,
      'xyz'[below(3)],
    ];
    const [then, view] = [
      models[number],
      `asOf: {commit: ${number}}, valid: ${valid ? window(valid) : '{}'}`,
    ];
    COSTS.document = below(2) ? 0 : 1e9;
    const nameFor = (doc) => linked(then[doc.code], doc.span, valid).name;
    for (const [type, field] of Object.entries({ Job: 'jobs', Sale: 'sales', Memo: 'memos' })) {
      const docs = linking.filter((doc) => doc.type === type && (!valid || isIn(doc.span, valid)));
      const found = await data(
        store,
        `{ all: ${field}(${view}, orderBy: [{id: ASC}]) { nodes { department { name } } groups(by: [department_name]) { key { department_name } count } }
           some: ${field}(${view}, orderBy: [{id: ASC}], where: {department: {name: {eq: "${wanted}"}}}) { nodes { documentId } }
           parents: departments(${view}, orderBy: [{code: ASC}, {from: ASC}]) { nodes { name from to linking: ${field}ByDepartment { totalCount } } }
           busy: departments(${view}, where: {${field}ByDepartment: {having: {count: {gt: 1}}}}) { totalCount }
           idle: departments(${view}, where: {${field}ByDepartment: {none: {}}}) { totalCount } }`,
      );
      const names = docs.map(nameFor);
      const parents = CODES.flatMap((each) =>
        periodsIn(then[each])
          .filter(({ from, to }) => !valid || isIn([from, to], valid))
          .map(({ name, from, to }) => {
            const totalCount = docs.filter((doc) => doc.code === each && isIn(doc.span, [from, to])).length;
            return { name, from: day(from), to: day(to), linking: { totalCount } };
          }),
      );
      expect(found, `${field}(${view})`).toEqual({
        all: {
          nodes: names.map((name) => ({ department: { name } })),
          groups: [...new Set(names)].sort().map((name) => ({
            key: { department_name: name },
            count: names.filter((each) => each === name).length,
          })),
        },
        some: { nodes: docs.filter((doc) => nameFor(doc) === wanted).map(({ id }) => ({ documentId: id })) },
        parents: { nodes: parents },
        busy: { totalCount: parents.filter(({ linking }) => linking.totalCount > 1).length },
        idle: { totalCount: parents.filter(({ linking }) => linking.totalCount === 0).length },
      });
    }
  }
  expect((await verify(await graph.read())).problems).toEqual([]);
});
