import type { Datatype } from '../../values/datatype.js';

/** The scalars that a field may have, and the datatype that each stands for unless `@datatype` names another. */
export const SCALARS: ReadonlyMap<string, string> = new Map([
  ['String', 'xsd:string'],
  ['Boolean', 'xsd:boolean'],
  ['Int', 'xsd:int'],
  ['BigInt', 'xsd:integer'],
  ['Decimal', 'xsd:decimal'],
  ['Float', 'xsd:double'],
  ['DateTime', 'xsd:dateTime'],
  ['Date', 'xsd:date'],
  ['Time', 'xsd:time'],
  ['Duration', 'xsd:duration'],
  ['DateTimeInterval', 'xdd:dateTimeInterval'],
  ['LangString', 'rdf:langString'],
  ['JSON', 'sys:JSON'],
]);

const BY_NUMERIC = { int: 'Int', float: 'Float', bigint: 'BigInt', decimal: 'Decimal' };
const BY_FAMILY = {
  string: 'String',
  calendarPart: 'String',
  boolean: 'Boolean',
  unit: 'Boolean',
  dateTime: 'DateTime',
  date: 'Date',
  time: 'Time',
  duration: 'Duration',
  interval: 'DateTimeInterval',
  langString: 'LangString',
  json: 'JSON',
};

/** The GraphQL type of a datatype's values, both in a written schema and in the generated API. */
export function scalarOf({ family, numeric }: Datatype): string {
  return family === 'number' ? BY_NUMERIC[numeric!] : BY_FAMILY[family];
}
