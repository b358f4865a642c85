import { describe, expect, test } from 'vitest';
import { importSources } from '../../src/formats/import.js';
import { formatEndpoint, isPlaced } from '../../src/time/span.js';
import { documentsIn, exported, imported, optional, refused, sources } from './support.js';

const PREFIXES = Object.entries({
  ex: 'http://example.org/',
  rdf: 'http://www.w3.org/1999/02/22-rdf-syntax-ns#',
  t: 'http://franz.com/ns/allegrograph/3.0/temporal/',
  time: 'http://www.w3.org/2006/time#',
  xsd: 'http://www.w3.org/2001/XMLSchema#',
})
  .map(([prefix, iri]) => `@prefix ${prefix}: <${iri}> .`)
  .join(' ');
const turtle = (...lines) => ({ 'a.ttl': [PREFIXES, ...lines].join('\n') });

async function spanOf(graph, id) {
  const doc = await (await graph.read()).document(id);
  return isPlaced(doc)
    ? [doc.start, doc.end].map((at) => formatEndpoint(at).replace('T00:00:00Z', ''))
    : null;
}

describe('RDF', () => {
  const quad = '<http://example.org/a> <http://example.org/n> "1"^^<http://www.w3.org/2001/XMLSchema#int>';
  test.each([
    ['a.ttl', `${quad} .`],
    ['a.nt', `${quad} .\n${quad} .`],
    ['a.nq', `${quad} <http://example.org/g> .`],
    ['a.trig', `<http://example.org/g> { ${quad} }`],
    ['<stdin>', `# no name\n${quad} .`],
  ])('in %s keeps an untyped subject', async (name, text) => {
    const { documents, report } = await imported({ [name]: text });
    expect(documents).toEqual([
      { '@id': 'http://example.org/a', '@type': 'Resource', 'http://example.org/n': 1 },
    ]);
    expect(report.notes.some((note) => note.includes('named graphs were merged'))).toBe(text.includes('/g>'));
  });

  test('has classes from rdf:type, with statements from anywhere in any file', async () => {
    const { schema, documents } = await imported({
      ...turtle(
        'ex:porto a ex:Town ; ex:near ex:braga, ex:coimbra ; ex:page <http://porto.example/> .',
        'ex:braga a ex:Town . ex:coimbra a ex:Town .',
        'ex:porto ex:ranks (3 1 1) .',
      ),
      'b.nt': '<http://example.org/porto> <http://example.org/name> "Porto"@PT .',
    });
    expect(schema.at(-1)).toEqual({
      ...{
        '@type': 'Class',
        '@id': 'ex:Town',
        'ex:near': { '@type': 'Set', '@class': 'ex:Town' },
        'ex:page': optional('IRI'),
      },
      ...{ 'ex:ranks': { '@type': 'List', '@class': 'xsd:integer' }, 'ex:name': optional('rdf:langString') },
    });
    expect(documents.at(-1)).toEqual({
      ...{
        '@id': 'ex:porto',
        '@type': 'ex:Town',
        'ex:near': ['ex:braga', 'ex:coimbra'],
        'ex:page': 'http://porto.example/',
      },
      ...{ 'ex:ranks': ['3', '1', '1'], 'ex:name': { '@lang': 'pt', '@value': 'Porto' } },
    });
  });

  test('links to several classes through a common one', async () => {
    const { graph } = await imported(turtle('ex:a ex:about ex:b, ex:c . ex:b a ex:B . ex:c a ex:C .'));
    const { target } = (await graph.read()).schema.classNamed('Resource').properties.get('ex:about');
    expect(target.concrete.map(({ name }) => name)).toEqual(['ex:B', 'ex:C']);
  });

  test('says what it could not keep as it was', async () => {
    const { documents, report } = await imported(
      turtle(
        'ex:a a ex:B, ex:A ; ex:size "3"^^ex:feet ; ex:n 1, 2.5 ; ex:mixed "x", ex:y ; ex:see ex:a, ex:nowhere .',
      ),
    );
    expect(documents).toMatchObject([
      {
        '@type': 'ex:A',
        additionalType: 'ex:B',
        'ex:size': '3',
        'ex:n': ['1', '2.5'],
        'ex:see': ['ex:a', 'ex:nowhere'],
      },
    ]);
    const notes = report.notes.join('\n');
    for (const said of [
      'additionalType holds the other types',
      'ex:feet, which are kept as xsd:string',
      'kept as xsd:decimal',
      'both literals and IRIs',
      'ex:see is kept as IRIs',
    ])
      expect(notes).toContain(said);
  });

  test.each([
    ['ex:a ex:b .', /a\.ttl:2: It is not valid RDF/],
    ['ex:a ex:b "x"^^xsd:int .', /a\.ttl:2, field "ex:b": "x" is not a finite number/],
    ['ex:a t:time "2008-02-01",\n"2008-02-02" .', /a\.ttl:3, field "t:time": It has 2 values/],
    ['ex:a t:starttime "2008-02-02" ; t:endtime "2008-02-01" .', /a\.ttl:2.*starts after it ends/],
    ['ex:a ex:says <<( ex:b ex:c ex:d )>> .', /a\.ttl:2, field "ex:says": Its value is a triple/],
    ['[] rdf:first 1 ; rdf:rest () .', /no document holds it/],
  ])('refuses %s', async (text, message) => {
    expect((await refused(turtle(text))).message).toMatch(message);
  });

  test('keeps the blank nodes of different files apart, and of the same file together', async () => {
    const { graph } = await imported(turtle('_:b ex:n 1 . [] ex:n 2 .'));
    await importSources(graph, sources(turtle('_:b ex:n 1 . [] ex:n 2 .')));
    expect(graph.head).toBe(1);
    await importSources(graph, sources(turtle('_:b ex:n 3 .')));
    const documents = await documentsIn(graph);
    expect(documents).toHaveLength(3);
    expect((await imported({ 'b.ttl': await exported(graph, { format: 'turtle' }) })).documents).toEqual(
      documents,
    );
  });

  test('fills a subdocument from a blank node', async () => {
    const schema = [
      { '@type': '@context', '@base': 'http://example.org/', '@schema': 'http://example.org/terms#' },
      { '@type': 'Class', '@id': 'Shop', home: 'Address' },
      { '@type': 'Class', '@id': 'Address', '@subdocument': [], city: 'xsd:string' },
    ];
    const { documents } = await imported(
      turtle('@prefix : <http://example.org/terms#> .', 'ex:porto a :Shop ; :home [ :city "Oslo" ] .'),
      { schema },
    );
    expect(documents).toMatchObject([{ '@id': 'porto', home: { city: 'Oslo' } }]);
  });
});

describe('the place in time of RDF', () => {
  test('comes from time, starttime, endtime, startpoint and endpoint', async () => {
    const { graph } = await imported(
      turtle(
        'ex:linked t:startpoint ex:p1 ; t:endpoint ex:p2 .',
        'ex:p1 t:time "2008-02-01" . ex:p2 t:time "2008-02-02T00:00:00-08:00"^^xsd:dateTime .',
        'ex:direct t:starttime "2008-03-01"^^xsd:date ; t:endtime "2008-03-05"^^xsd:date .',
        'ex:both t:startpoint ex:p1 ; t:starttime "2008-01-01" .',
        'ex:untimed t:startpoint ex:p1 ; t:endpoint ex:someday .',
      ),
    );
    expect(
      await Promise.all(
        ['p1', 'linked', 'direct', 'both', 'untimed', 'someday'].map((id) => spanOf(graph, `ex:${id}`)),
      ),
    ).toEqual([
      ['2008-02-01', '2008-02-01'],
      ['2008-02-01', '2008-02-02T08:00:00Z'],
      ['2008-03-01', '2008-03-05'],
      ['2008-01-01', '+∞'],
      null,
      null,
    ]);
  });

  test('comes from points that an earlier import brought', async () => {
    const { graph } = await imported(turtle('ex:p1 t:time "2008-02-01" .'));
    await importSources(graph, sources(turtle('ex:i t:startpoint ex:p1 .')));
    expect(await spanOf(graph, 'ex:i')).toEqual(['2008-02-01', '+∞']);
  });

  test('comes from OWL-Time, however each instant is written', async () => {
    const { graph } = await imported(
      turtle(
        'ex:a a time:ProperInterval ; time:hasBeginning [ a time:Instant ; time:inXSDDate "2020-01-02"^^xsd:date ] ;',
        '  time:hasEnd [ a time:Instant ; time:inXSDDateTimeStamp "2020-01-03T12:00:00+01:00"^^xsd:dateTimeStamp ] .',
        'ex:b time:hasBeginning [ time:inXSDgYear "1999"^^xsd:gYear ] ; time:hasEnd [ time:inXSDgYearMonth "2000-06"^^xsd:gYearMonth ] .',
      ),
    );
    expect(await spanOf(graph, 'ex:a')).toEqual(['2020-01-02', '2020-01-03T11:00:00Z']);
    expect(await spanOf(graph, 'ex:b')).toEqual(['1999-01-01', '2000-06-01']);
  });

  test('may be a point for one subject of a class and an interval for another', async () => {
    const { graph } = await imported(
      turtle('ex:a a ex:E ; t:time "2020-01-01" . ex:b a ex:E ; t:starttime "2020-01-01" .'),
    );
    expect([await spanOf(graph, 'ex:a'), await spanOf(graph, 'ex:b')]).toEqual([
      ['2020-01-01', '2020-01-01'],
      ['2020-01-01', '+∞'],
    ]);
  });

  test('comes from any pair of dates named as a start and an end', async () => {
    const { graph } = await imported(
      turtle('ex:a ex:startDate "2020-01-01"^^xsd:date ; ex:endDate "2020-01-05"^^xsd:date .'),
    );
    expect(await spanOf(graph, 'ex:a')).toEqual(['2020-01-01', '2020-01-05']);
  });
});
