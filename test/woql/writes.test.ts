import { describe, expect, it } from 'vitest';
import { isWriting } from '../../src/woql/analysis.js';
import { readWoql } from '../../src/woql/run.js';
import { ANN, answers, BOB, CY, DI, json, people, run, string, W } from './support.js';

const read = async (graph, id) => (await answers(graph, W.read_document(id, 'v:d')))[0];
const everything = (graph) => answers(graph, W.triple('v:s', 'v:p', 'v:o'));

describe('a comment', () => {
  it('turns a write off, alone or beside another', async () => {
    const graph = await people();
    const before = await everything(graph);
    const off = () => W.comment('off', W.delete_document(DI));
    expect(isWriting(off().json())).toBe(false);
    expect(await run(graph, off())).toMatchObject({ deletes: 0, commit: 1 });
    expect(await everything(graph)).toEqual(before);
    const beside = W.and(off(), W.add_triple(DI, 'tags', string('new')));
    expect(await run(graph, beside)).toMatchObject({ inserts: 1, deletes: 0 });
  });

  it('hides its variables and its mistakes, and does not stop a definition from being stored', async () => {
    const graph = await people();
    const comment = (query) => ({ '@type': 'Comment', comment: 'off', query });
    const tens = W.triple('v:p', 'age', 10).json();
    const hidden = [comment(W.triple('v:x', 'age', 'v:y').json()), comment({ '@type': 'Nonsense' })];
    const { bindings } = await run(graph, { '@type': 'And', and: [tens, ...hidden] });
    expect(bindings).toEqual([{ p: CY }]);
    await run(graph, {
      '@type': 'And',
      and: [comment(), { '@type': 'NamedQuery', name: 'tens', query: tens }],
    });
    const call = { '@type': 'Call', name: 'tens', arguments: [] };
    expect((await run(graph, call)).bindings).toHaveLength(1);
  });
});

describe('a query that writes', () => {
  it('reads the graph as it was, and commits once', async () => {
    const graph = await people();
    const birthday = W.and(
      W.triple('v:p', 'age', 'v:a'),
      W.eval(W.plus('v:a', 30), 'v:b'),
      W.update_triple('v:p', 'age', 'v:b'),
    );
    expect(await run(graph, birthday)).toMatchObject({ inserts: 4, deletes: 4, commit: 2 });
    expect(await answers(graph, W.triple('v:p', 'age', 'v:a'))).toEqual([
      [ANN, 100],
      [BOB, 70],
      [CY, 40],
      [DI, 70],
    ]);
  });

  it('writes only for solutions, and once for each', async () => {
    const graph = await people();
    const tag = (text) => W.add_triple('v:p', 'tags', string(text));
    const forty = () => W.triple('v:p', 'age', 40);
    await run(graph, W.and(forty(), tag('x'), W.not(W.triple('v:p', 'parent', 'v:any'))));
    await run(graph, W.limit(1, W.order_by('v:p', W.and(W.isa('v:p', 'Person'), tag('y')))));
    await run(graph, W.count('v:n', W.and(W.triple('v:p', 'age', 10), tag('z'))));
    expect(await answers(graph, W.and(W.triple('v:p', 'tags', 'v:t'), W.gte('v:t', 'x')))).toEqual([
      [ANN, 'y'],
      [CY, 'z'],
      [DI, 'x'],
    ]);
    const either = W.or(forty(), W.and(forty(), W.triple('v:p', 'age', 'v:a'), W.less('v:a', 0)), forty());
    const insert = W.insert_document(W.doc({ '@type': 'Pet', name: 'v:name' }));
    expect(await run(graph, W.and(either, W.concat('pet of v:p', 'v:name'), insert))).toMatchObject({
      inserts: 4,
    });
  });

  it('keeps the writes under a Count or a GroupBy only for the counts and groups that become solutions', async () => {
    const graph = await people();
    const tagAll = (text) => W.and(W.triple('v:p', 'age', 'v:a'), W.add_triple('v:p', 'tags', string(text)));
    const atMost = (most) => W.and(W.count('v:n', tagAll('x')), W.lte('v:n', most));
    expect(await run(graph, atMost(3))).toMatchObject({ bindings: [], inserts: 0, commit: 1 });
    expect(await run(graph, W.count(3, tagAll('x')))).toMatchObject({ bindings: [], inserts: 0 });
    expect(await run(graph, W.count('v:m', atMost(4)))).toMatchObject({ inserts: 4 });
    await run(graph, W.and(W.group_by('v:a', 'v:p', 'v:all', tagAll('y')), W.length('v:all', 2)));
    expect(await answers(graph, W.triple('v:p', 'tags', string('y')))).toEqual([BOB, DI]);
  });

  it('makes no commit when nothing changes', async () => {
    const query = W.and(
      W.add_triple(DI, 'age', 40),
      W.delete_triple(DI, 'age', 41),
      W.delete_triple('Person/Zed', 'age', 1),
    );
    expect(await run(await people(), query)).toMatchObject({ inserts: 0, deletes: 0, commit: 1 });
  });

  it('writes Immediately for the solutions that a later comparison drops', async () => {
    const graph = await people();
    const tag = (text) => W.immediately(W.add_triple('v:p', 'tags', string(text)));
    for (const write of [tag('x'), W.opt(tag('y'))]) {
      const query = W.and(W.triple('v:p', 'age', 'v:a'), write, W.less('v:a', 40));
      expect(await run(graph, query)).toMatchObject({ bindings: [{ p: CY }], inserts: 4 });
    }
  });

  it('edits, adds and removes subdocuments', async () => {
    const graph = await people();
    await run(graph, W.and(W.triple(ANN, 'home', 'v:h'), W.update_triple('v:h', 'city', string('Bern'))));
    expect((await read(graph, ANN)).home.city).toBe('Bern');
    const home = [
      W.add_triple('h', 'rdf:type', 'Address'),
      W.add_triple('h', 'city', 'Rome'),
      W.add_triple(DI, 'home', 'h'),
    ];
    expect(await run(graph, W.and(...home))).toMatchObject({ inserts: 3, deletes: 0 });
    expect((await read(graph, DI)).home.city).toBe('Rome');
    expect(
      await run(graph, W.and(W.triple(ANN, 'home', 'v:h'), W.delete_triple(ANN, 'home', 'v:h'))),
    ).toMatchObject({ deletes: 3 });
  });

  it('deletes a document with its last triple, and keeps the order of a list', async () => {
    const graph = await people();
    await run(
      graph,
      W.and(W.triple(DI, 'v:p', 'v:o'), W.delete_triple(DI, 'v:p', 'v:o'), W.add_triple(BOB, 'tags', 'c')),
    );
    expect([await read(graph, DI), (await read(graph, BOB)).tags]).toEqual([undefined, ['b', 'a', 'b', 'c']]);
  });

  it('can put back a document that it read', async () => {
    const graph = await people();
    const copy = W.and(W.isa('v:p', 'Being'), W.read_document('v:p', 'v:d'), W.update_document('v:d'));
    expect(await run(graph, copy)).toMatchObject({ inserts: 0, deletes: 0, commit: 1 });
  });

  it('writes nothing if any part is refused', async () => {
    const graph = await people();
    const before = await everything(graph);
    for (const [bad, message] of [
      [W.add_triple(DI, 'age', 41), 'Person/Di: "age" holds one value'],
      [W.add_triple(DI, 'agee', 41), 'Did you mean "age"?'],
      [W.add_triple(DI, 'parent', 'Person/Zed'), 'Person/Zed'],
      [W.add_triple(DI, 'tags', 7), 'is not a value for "tags"'],
      [W.add_triple(DI, 'mood', 'sad'), 'is not a value of Mood'],
      [W.add_triple(DI, 'rdf:type', 'Pet'), 'cannot be both'],
      [W.add_triple('Person/Zed', 'age', 1), 'but no class'],
      [W.add_triple(DI, 'home', 'nowhere'), 'must lead to a subdocument'],
      [
        W.and(W.add_triple('h', 'rdf:type', 'Address'), W.add_triple('h', 'city', 'Rome')),
        'Add a link to it',
      ],
      [W.delete_triple(DI, 'name', 'Di'), 'needs a value'],
      [W.update_triple(DI, 'name', string('Dee')), 'A key cannot change'],
      [W.add_triple(DI, 'tags', 'v:tag'), 'At $.and[1]: Nothing in the query gives a value to "tag"'],
      [W.and(W.eval(W.divide(1, 0), 'v:x'), W.add_triple(DI, 'age', 'v:x')), 'divides by zero'],
      [W.not(W.delete_document(DI)), 'cannot write'],
      [W.delete_document('Person/Zed'), 'no document'],
    ]) {
      await expect(
        run(graph, W.and(W.insert_document({ '@type': 'Pet', name: 'Tom' }), bad)),
      ).rejects.toThrow(message);
    }
    expect([graph.head, await everything(graph)]).toEqual([1, before]);
  });

  it('is told from one that reads, and refused where only reading is allowed', async () => {
    const graph = await people();
    const nested = {
      '@type': 'If',
      test: json(W.eq(1, 2)),
      then: json(W.opt(W.delete_document(DI))),
      else: json(W.true()),
    };
    const definition = { '@type': 'NamedQuery', name: 'n', query: json(W.true()) };
    for (const query of [nested, definition]) {
      expect(isWriting(query)).toBe(true);
      await expect(readWoql(await graph.read(), query)).rejects.toThrow('use the woql mutation');
    }
    expect(isWriting(json(W.eq('v:x', W.literal({ '@type': 'AddTriple' }, 'sys:JSON'))))).toBe(false);
    await expect(run(graph, { ...definition, query: nested })).rejects.toThrow('A named query cannot write');
    await expect(run(graph, nested, { asOf: 0 })).rejects.toThrow('a past commit cannot be changed');
  });
});
