import { expect, test } from 'vitest';
import { Names } from '../../../src/graphql/schema/names.js';
import { parseSchema } from '../../../src/model/parse-schema.js';

const type = (id, fields = {}) => ({ '@type': 'Class', '@id': id, ...fields });

test('an added name yields to a derived one that has not been asked for yet', () => {
  const schema = parseSchema([
    type('Stop', { documentId: 'xsd:string' }),
    type('Trip', { stop: 'Stop' }),
    type('TripArrival'),
  ]);
  const [stop, trip] = ['Stop', 'Trip'].map((name) => schema.classNamed(name));
  const names = new Names(schema);
  expect([
    names.type(trip, 'Arrival'),
    names.builtIn('type', 'TripWhere'),
    names.builtIn('query', 'trips'),
    names.builtIn('mutation', 'createTrip'),
    names.builtIn('subscription', 'tripChanges'),
    names.builtIn('document', 'documentId'),
    names.builtIn(stop, 'tripsByStop'),
    names.builtIn(trip, 'documentId'),
  ]).toEqual([
    'TripArrival_',
    'TripWhere_',
    'trips_',
    'createTrip_',
    'tripChanges_',
    'documentId_',
    'tripsByStop_',
    'documentId',
  ]);
  expect([
    names.type(trip, 'Where'),
    names.mutation(trip, 'create'),
    names.backLink(stop, schema.backLinks(stop)[0]),
  ]).toEqual(['TripWhere', 'createTrip', 'tripsByStop']);
});
