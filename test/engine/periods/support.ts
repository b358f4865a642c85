const optional = (type) => ({ '@type': 'Optional', '@class': type });
const ENDS = { from: optional('xsd:date'), to: optional('xsd:date') };

/** `access` has each class's rules. */
export const schemaWith = ({ periods = true, within = undefined, access = {} } = {}) =>
  [
    {
      '@id': 'Department',
      '@key': { '@type': 'Lexical', '@fields': ['code'] },
      '@metadata': { temporal: { start: 'from', end: 'to', periods } },
      ...{ code: 'xsd:string', name: 'xsd:string', ...ENDS },
    },
    {
      '@id': 'Job',
      '@metadata': { temporal: { start: 'from', end: 'to' }, within },
      department: 'Department',
      ...ENDS,
    },
    {
      '@id': 'Sale',
      '@metadata': { temporal: { at: 'day' } },
      department: optional('Department'),
      day: 'xsd:date',
    },
    {
      '@id': 'Memo',
      '@metadata': {},
      department: 'Department',
      copies: { '@type': 'Set', '@class': 'Department' },
    },
  ]
    .map((each) => ({
      '@type': 'Class',
      ...each,
      '@metadata': { ...each['@metadata'], access: access[each['@id']] },
    }))
    .map((each) => JSON.parse(JSON.stringify(each)));

export const period = (code, name, from, to) => ({ '@type': 'Department', code, name, from, to });
