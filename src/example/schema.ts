const optional = (type: string): object => ({ '@type': 'Optional', '@class': type });
const keyedBy = (...fields: string[]): object => ({ '@type': 'Lexical', '@fields': fields });
const about = (comment: string, properties?: Record<string, string>): object => ({
  '@comment': comment,
  '@properties': properties ?? {},
});

/** The document schema of the bundled example: a team that runs a few services. All of its data is synthetic. */
export const EXAMPLE_SCHEMA: readonly object[] = [
  {
    '@type': '@context',
    '@base': 'https://example.org/operations/',
    '@schema': 'https://example.org/operations#',
  },
  {
    '@type': 'Enum',
    '@id': 'Severity',
    '@documentation': about('How much an incident hurts.'),
    '@value': ['minor', 'major', 'critical'],
  },
  {
    '@type': 'Class',
    '@id': 'Service',
    '@key': keyedBy('name'),
    '@documentation': about('A synthetic service.', { dependsOn: 'The services that it calls.' }),
    name: 'xsd:string',
    team: 'xsd:string',
    dependsOn: { '@type': 'Set', '@class': 'Service' },
  },
  {
    '@type': 'Class',
    '@id': 'Deployment',
    '@key': keyedBy('code'),
    '@documentation': about('A synthetic rollout of one version of a service.'),
    '@metadata': { temporal: { start: 'startedAt', end: 'finishedAt' } },
    code: 'xsd:string',
    service: 'Service',
    version: 'xsd:string',
    rolledBack: 'xsd:boolean',
    startedAt: 'xsd:dateTime',
    finishedAt: 'xsd:dateTime',
  },
  {
    '@type': 'Class',
    '@id': 'Incident',
    '@key': keyedBy('code'),
    '@documentation': about('A synthetic incident.', { resolvedAt: 'Absent while it is still open.' }),
    '@metadata': { temporal: { start: 'openedAt', end: 'resolvedAt' } },
    code: 'xsd:string',
    title: 'xsd:string',
    service: 'Service',
    severity: 'Severity',
    openedAt: 'xsd:dateTime',
    resolvedAt: optional('xsd:dateTime'),
  },
  {
    '@type': 'Class',
    '@id': 'Shift',
    '@key': keyedBy('code'),
    '@documentation': about('A synthetic turn on call. Each meets the next.', {
      engineer: 'The handle of whoever holds the pager.',
    }),
    '@metadata': { temporal: { start: 'from', end: 'until' } },
    code: 'xsd:string',
    engineer: 'xsd:string',
    from: 'xsd:dateTime',
    until: 'xsd:dateTime',
  },
  {
    '@type': 'Class',
    '@id': 'Reading',
    '@key': keyedBy('code'),
    '@documentation': about("A synthetic hourly reading of a service's sensors.", {
      errorRate: 'The share of requests that failed, from 0 to 1.',
    }),
    '@metadata': { temporal: { at: 'takenAt' } },
    code: 'xsd:string',
    service: 'Service',
    takenAt: 'xsd:dateTime',
    latencyMs: 'xsd:int',
    errorRate: 'xsd:decimal',
  },
];
