// What the fault script writes. A commit's changes follow from its kind and number, so they can be checked later.

const EVENTS = 200;
const READINGS_PER_IMPORT = 12_000;

const time = (seconds) => new Date(Date.UTC(2025, 0, 1) + seconds * 1000).toISOString().replace('.000', '');
const define = (id, temporal, fields) => ({
  '@type': 'Class',
  '@id': id,
  '@metadata': { temporal },
  ...fields,
});

/** Imports switch between the two, so that some kills land while the readings are being laid out anew. */
export const schemaFor = (wide) => [
  define('Event', { at: 'at' }, { at: 'xsd:dateTime' }),
  define('Phase', { start: 'from' }, { from: 'Event', commit: 'xsd:int' }),
  define(
    'Reading',
    { start: 'from', end: 'to' },
    { from: 'xsd:dateTime', to: 'xsd:dateTime', commit: wide ? 'xsd:double' : 'xsd:int' },
  ),
];

const eventId = (n) => `Event/${n % EVENTS}`;
const event = (n, commit) => ({ '@id': eventId(n), '@type': 'Event', at: time(commit) });

export function changesOf(kind, commit) {
  if (kind === 'mutation') {
    const phase = { '@id': `Phase/${commit % EVENTS}`, '@type': 'Phase', from: eventId(commit), commit };
    return {
      put: [phase, event(commit, commit), event(commit * 7 + 1, commit)],
      remove: `Phase/${(commit * 3 + 1) % EVENTS}`,
    };
  }
  // The readings overlap those of other imports, so that an import both adds and replaces.
  const first = (commit % 4) * 1000;
  const put = Array.from({ length: READINGS_PER_IMPORT }, (_, i) => ({
    '@id': `Reading/${first + i}`,
    '@type': 'Reading',
    from: time(i + commit),
    to: time(i * 2 + commit),
    commit,
  }));
  return { put };
}
