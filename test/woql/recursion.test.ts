import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { parsePath } from '../../src/woql/parse-path.js';
import { graphWith } from '../support/stores.js';
import { and, answers, json, keyed, node, not, or, run, setOf, sorted, v, W } from './support.js';

const SCHEMA = [
  { '@type': 'Class', '@id': 'N', '@key': keyed('k'), k: 'xsd:int', p: setOf('N'), q: setOf('N') },
];
const IDS = ['N/0', 'N/1', 'N/2', 'N/3', 'N/4'];
const links = fc.subarray(IDS, { maxLength: 2 });
const SAMPLES = fc.sample(fc.array(fc.record({ p: links, q: links }), { minLength: 5, maxLength: 5 }), 6);
const load = (docs) =>
  graphWith(
    SCHEMA,
    docs.map((doc, k) => ({ '@type': 'N', k, ...doc })),
  );

/** Relations, as arrays of pairs. */
const unique = (pairs) => sorted([...new Map(pairs.map((pair) => [String(pair), pair])).values()]);
const edges = (docs, name) => docs.flatMap((doc, k) => doc[name].map((to) => [IDS[k], to]));
const compose = (r, s) => unique(r.flatMap(([a, b]) => s.filter(([c]) => c === b).map(([, d]) => [a, d])));
const SAME = IDS.map((id) => [id, id]);
const closure = (r) => IDS.reduce((all) => unique([...all, ...compose(all, r)]), SAME);

describe('recursive calls', () => {
  const call = (name, ...names) => ({
    '@type': 'Call',
    name,
    arguments: names.map((each) => (each.includes('/') ? node(each) : v(each))),
  });
  const rule = (name, ...arms) => ({
    '@type': 'NamedParametricQuery',
    name,
    parameters: ['x', 'y'],
    query: or(...arms),
  });
  const p = (from, to) => W.triple(`v:${from}`, 'p', `v:${to}`);
  const RULES = and(
    rule('right', p('x', 'y'), and(p('x', 'z'), call('right', 'z', 'y'))),
    rule('left', and(call('left', 'x', 'z'), p('z', 'y')), p('x', 'y')),
    rule('both', p('x', 'y'), and(call('both', 'x', 'z'), call('both', 'z', 'y'))),
    rule('odd', p('x', 'y'), and(p('x', 'z'), call('even', 'z', 'y'))),
    rule('even', and(call('odd', 'x', 'z'), call('odd', 'z', 'y'))),
    rule('oneWay', and(call('right', 'x', 'y'), not(call('left', 'y', 'x')))),
  );

  it('reach the least fixed point on cyclic data, however the rules are written', async () => {
    for (const docs of SAMPLES) {
      const graph = await load(docs);
      await run(graph, RULES);
      const step = edges(docs, 'p');
      const plus = compose(step, closure(step));
      const odd = compose(step, closure(compose(step, step)));
      const oneWay = plus.filter(([a, b]) => !plus.some(([c, d]) => c === b && d === a));
      for (const [name, pairs] of Object.entries({
        right: plus,
        left: plus,
        both: plus,
        odd,
        even: compose(odd, odd),
        oneWay,
      })) {
        expect(await answers(graph, call(name, 'a', 'b'))).toEqual(pairs);
        expect(await answers(graph, call(name, 'N/0', 'b'))).toEqual(
          pairs.filter(([a]) => a === 'N/0').map(([, b]) => b),
        );
        expect(await answers(graph, and(W.isa('v:a', 'N'), call(name, 'a', 'b')))).toEqual(pairs);
      }
    }
  });

  it('follow a long chain when the recursion is on the left', async () => {
    const graph = await load(Array.from({ length: 1500 }, (_, k) => ({ p: k > 0 ? [`N/${k - 1}`] : [] })));
    await run(graph, RULES);
    expect(await answers(graph, call('left', 'N/1499', 'b'))).toHaveLength(1499);
  });

  it('refuse a rule that depends on its own negation or count', async () => {
    const graph = await load(SAMPLES[0]);
    const count = { '@type': 'Count', count: v('y'), query: call('r', 'x', 'z') };
    for (const body of [not(call('r', 'x', 'y')), count]) {
      await expect(run(graph, and(rule('r', body), call('r', 'N/0', 'b')))).rejects.toThrow(
        'depends on itself',
      );
    }
  });
});

describe('path patterns', () => {
  const { pattern } = fc.letrec((tie) => ({
    pattern: fc.oneof(
      { maxDepth: 3 },
      fc.constantFrom('p', 'q', '<p', '<q'),
      fc.tuple(tie('pattern'), fc.constantFrom(',', '|'), tie('pattern')),
      fc.tuple(tie('pattern'), fc.constantFrom('+', '*', '{0,1}', '{2,3}', '{2,}')),
    ),
  }));
  const write = (part) =>
    typeof part === 'string' ? part : `(${write(part[0])})${part[1]}${part[2] ? `(${write(part[2])})` : ''}`;

  function naive(part, docs) {
    if (typeof part === 'string')
      return unique(edges(docs, part.at(-1)).map((pair) => (part[0] === '<' ? pair.toReversed() : pair)));
    const [r, sign, s] = [naive(part[0], docs), part[1], part[2] && naive(part[2], docs)];
    const [twice, maybe] = [compose(r, r), unique([...SAME, ...r])];
    if (s) return sign === ',' ? compose(r, s) : unique([...r, ...s]);
    return {
      '+': compose(r, closure(r)),
      '*': closure(r),
      '{0,1}': maybe,
      '{2,3}': compose(twice, maybe),
      '{2,}': compose(twice, closure(r)),
    }[sign];
  }

  /** Back from what the text parser makes to WOQL. */
  function toJson({ kind, parts, part, min, max, inverse, predicate }) {
    if (kind === 'step') return { '@type': inverse ? 'InversePathPredicate' : 'PathPredicate', predicate };
    if (kind === 'repeat')
      return { '@type': 'PathTimes', times: toJson(part), from: min, to: max === Infinity ? '' : max };
    return { '@type': kind === 'or' ? 'PathOr' : 'PathSequence', [kind]: parts.map(toJson) };
  }

  it('agree with the algebra of relations, from either end and with or without their routes', async () => {
    for (const docs of SAMPLES.slice(0, 3)) {
      const graph = await load(docs);
      const { schema } = await graph.read();
      const property = fc.asyncProperty(pattern, async (part) => {
        const [pairs, parsed] = [naive(part, docs), toJson(parsePath(schema, write(part)))];
        expect(await answers(graph, W.path('v:a', parsed, 'v:b'))).toEqual(pairs);
        expect(await answers(graph, W.path('v:a', parsed, 'N/1'))).toEqual(
          pairs.filter(([, b]) => b === 'N/1').map(([a]) => a),
        );
        if (write(part).length > 12) return;
        const routes = await answers(graph, W.select('v:a', 'v:b', W.path('v:a', parsed, 'v:b', 'v:route')));
        expect(unique(routes)).toEqual(pairs);
      });
      await fc.assert(property, { numRuns: 60 });
    }
  });

  it('are read from text as the official client reads them', async () => {
    const graph = await load(SAMPLES[1]);
    const { schema } = await graph.read();
    for (const text of ['p,q|<p', '(p|q)+,<q*', '<p>', 'p>,.', 'p{1,2}']) {
      const ours = await answers(graph, W.path('v:a', toJson(parsePath(schema, text)), 'v:b'));
      expect(ours).toEqual(await answers(graph, json(W.path('v:a', text, 'v:b'))));
    }
    expect(() => parsePath(schema, 'p,,q')).toThrow('At position 3 of the path pattern');
    expect(() => parsePath(schema, 'p|z')).toThrow('No class has a property "z"');
  });
});
