const MINUTE = 60_000;
const HOUR = 60 * MINUTE;
const DAY = 24 * HOUR;

const START = Date.UTC(2025, 0, 1);
const END = Date.UTC(2025, 3, 1);

const SERVICES: readonly (readonly [name: string, team: string, dependsOn: readonly string[]])[] = [
  ['accounts', 'platform', []],
  ['catalogue', 'shop', []],
  ['search', 'shop', ['catalogue']],
  ['payments', 'money', ['accounts']],
  ['checkout', 'money', ['payments', 'catalogue', 'accounts']],
  ['storefront', 'shop', ['search', 'checkout']],
];
const SYMPTOMS = [
  'Slow responses',
  'Rising error rate',
  'Timeouts',
  'Queue backlog',
  'Stale results',
  'Memory leak',
];
const SEVERITIES = ['minor', 'minor', 'minor', 'major', 'major', 'critical'];

interface Incident {
  readonly service: string;
  readonly start: number;
  readonly end: number;
}

const iso = (time: number): string => new Date(Math.round(time / 1000) * 1000).toISOString();

/** A quarter of a year of made-up operations. The same seed always gives the same documents. */
export function* generateExample(seed = 2025): Generator<object> {
  // The Park–Miller generator.
  let state = seed;
  const random = (): number => (state = (state * 48_271) % 2_147_483_647) / 2_147_483_647;
  const between = (low: number, high: number): number => low + random() * (high - low);
  const pick = <T>(items: readonly T[]): T => items[Math.floor(random() * items.length)];

  for (const [name, team, dependsOn] of SERVICES) yield { '@type': 'Service', name, team, dependsOn };

  for (let from = START - 4 * HOUR, n = 0; from < END; from += 12 * HOUR, n++) {
    yield {
      '@type': 'Shift',
      code: `SH-${n + 1}`,
      engineer: `oncall-${(n % 5) + 1}`,
      from: iso(from),
      until: iso(from + 12 * HOUR),
    };
  }

  const incidents: Incident[] = [];
  const releases = new Map<string, number>();
  for (let start = START + 9 * HOUR, n = 1; start < END; start += between(10 * MINUTE, 9 * HOUR), n++) {
    const [service] = pick(SERVICES);
    const end = start + between(10, 90) * MINUTE;
    const rolledBack = random() < 0.08;
    releases.set(service, (releases.get(service) ?? 0) + 1);
    const version = `1.${releases.get(service)}.0`;
    yield {
      '@type': 'Deployment',
      code: `DEP-${n}`,
      service,
      version,
      rolledBack,
      startedAt: iso(start),
      finishedAt: iso(end),
    };
    // Most incidents begin during a bad deployment.
    if (rolledBack) incidents.push({ service, start: between(start, end), end: end + between(1, 20) * HOUR });
  }
  for (const daysLeft of [6.3, 2.1, 0.4])
    incidents.push({ service: pick(SERVICES)[0], start: END - daysLeft * DAY, end: Infinity });
  incidents.sort((a, b) => a.start - b.start);

  for (const [i, { service, start, end }] of incidents.entries()) {
    yield {
      '@type': 'Incident',
      code: `INC-${i + 1}`,
      title: `${pick(SYMPTOMS)} in ${service}`,
      service,
      severity: end === Infinity ? 'minor' : pick(SEVERITIES),
      openedAt: iso(start),
      resolvedAt: end === Infinity ? null : iso(end),
    };
  }

  for (let at = START, n = 1; at < END; at += HOUR, n++) {
    const load = 1 + 0.3 * Math.sin((2 * Math.PI * (at - 9 * HOUR)) / DAY);
    const open = incidents.filter(({ start, end }) => start <= at && at < end);
    for (const [service] of SERVICES) {
      const strain = open.some((incident) => incident.service === service) ? 4 : 1;
      const latencyMs = Math.round(between(70, 110) * load * strain);
      const errorRate = (between(0.001, 0.004) * strain ** 2).toFixed(4);
      yield { '@type': 'Reading', code: `${service}-${n}`, service, takenAt: iso(at), latencyMs, errorRate };
    }
  }
}
