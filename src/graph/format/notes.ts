import { parseSchema } from '../../model/parse-schema.js';
import { Layout } from './layout.js';

/** Notes are texts stored under names. They are the documents of a class that no schema has, and so have versions. */
export const NOTES = new Layout(
  parseSchema([{ '@type': 'Class', '@id': 'Note', text: 'xsd:string' }]).classNamed('Note'),
  'notes',
);
