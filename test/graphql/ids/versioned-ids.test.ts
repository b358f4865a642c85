import { expect, test } from 'vitest';
import { post, smallStore, start, term } from '../../server/support.js';

test('in a filter, a link, an operand or a mutation, a versioned id stands for its document', async () => {
  const { url } = await start({}, await smallStore([term('1'), term('2')]));
  const ask = async (query) => {
    const { data, errors } = (await post(url, query)).json;
    expect(errors, query).toBeUndefined();
    return data;
  };
  const seen = (await ask('{ term(id: "1", asOf: { commit: 1 }) { id person { id } } }')).term;
  const [first, person] = [seen.id, seen.person.id];
  expect([first, person]).toEqual([expect.stringMatching(/^version:/), expect.stringMatching(/^version:/)]);

  expect(
    await ask(`{
      same: terms(where: { id: { eq: "${first}" } }) { nodes { id } }
      theirs: terms(where: { person: { id: { in: ["${person}"] } } }) { totalCount }
      span(input: { of: "${first}" }) { start }
      path(from: "${first}", pattern: "person") { nodes { id } }
    }`),
  ).toEqual({
    same: { nodes: [{ id: 'Term/1' }] },
    theirs: { totalCount: 2 },
    span: { start: '2020-01-01T00:00:00Z' },
    path: { nodes: [{ id: 'Person/a' }] },
  });
  expect(
    await ask(`mutation {
      deleteTerms(where: { id: { ne: "${first}" } }) { count }
      updateTerm(id: "${first}", patch: { note: "kept", person: "${person}" }) { id note person { id } }
    }`),
  ).toEqual({
    deleteTerms: { count: 1 },
    updateTerm: { id: 'Term/1', note: 'kept', person: { id: 'Person/a' } },
  });
  expect(await ask(`mutation { erase(ids: ["${first}"]) }`)).toEqual({ erase: 1 });
});
