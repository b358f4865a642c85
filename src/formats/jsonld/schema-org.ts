import { DataFactory, type Quad } from 'n3';
import { ISO_DATE } from '../../values/written/dates.js';

const { literal, namedNode, quad } = DataFactory;

export const SCHEMA_ORG = 'http://schema.org/';
const XSD = 'http://www.w3.org/2001/XMLSchema#';

/** Most JSON-LD names this context, and all that it needs of it is the vocabulary. */
export const SCHEMA_ORG_CONTEXT = {
  '@context': { '@vocab': SCHEMA_ORG, schema: SCHEMA_ORG, id: '@id', type: '@type' },
};

export const isSchemaOrg = (url: string): boolean =>
  /^https?:\/\/(?:www\.)?schema\.org(?:\/(?:docs\/jsonldcontext\.json(?:ld)?)?)?$/.test(url);

const TIME_PROPERTY =
  /^https?:\/\/schema\.org\/(?:date[A-Z]\w*|\w+(?:Date|Time|From|Through|Until)|expires)$/;
const UNTYPED = /XMLSchema#string$|^https?:\/\/schema\.org\/Date(?:Time)?$/;

/** Schema.org's times are written as plain text, or with datatypes of its own. */
export function withSchemaOrgTime(given: Quad): Quad {
  const { subject, predicate, object, graph } = given;
  if (object.termType !== 'Literal' || !TIME_PROPERTY.test(predicate.value)) return given;
  if (!UNTYPED.test(object.datatype.value) || !ISO_DATE.test(object.value)) return given;
  const type = namedNode(XSD + (object.value.includes(':') ? 'dateTime' : 'date'));
  return quad(subject, predicate, literal(object.value, type), graph);
}
