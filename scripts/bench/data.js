// Seeded intervals, as a CSV file that both sides load.
import { createWriteStream, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { pipeline } from 'node:stream/promises';

export const HOUR = 3600;
export const DAY = 24 * HOUR;
export const EPOCH = Date.UTC(2024, 0, 1) / 1000;
export const SENSORS = 1000;

const SHORTEST = 10;
const LONGEST = 30 * DAY;
const SAMPLES = 2000;

export const iso = (seconds) => new Date(seconds * 1000).toISOString().replace('.000', '');

/** Numbers in [0, 1), from the Park–Miller generator. */
export function seeded(seed) {
  let state = seed * 7919 + 12_345;
  return () => ((state = (state * 48_271) % 2_147_483_647) - 1) / 2_147_483_646;
}

const SCHEMA = [
  { '@type': 'Class', '@id': 'Sensor', name: 'xsd:string' },
  {
    '@type': 'Class',
    '@id': 'Event',
    '@metadata': { temporal: { start: 'startAt', end: 'endAt' } },
    sensor: 'Sensor',
    startAt: 'xsd:dateTime',
    endAt: { '@type': 'Optional', '@class': 'xsd:dateTime' },
    value: 'xsd:int',
  },
];

export const sensorId = (number) => `s${number}`;

/**
 * Rows are in order of start, as a log's are, which also clusters PostgreSQL's table by time.
 * With `bursty`, half of them fall in 100 hours of each year, and 1% have no end.
 */
export async function generate(folder, { rows, years, bursty }) {
  const random = seeded(bursty ? 2 : 1);
  const seconds = Math.round(years * 366 * DAY);
  const bursts = Array.from({ length: 100 * years }, () => random() * (seconds - HOUR));
  const starts = Float64Array.from({ length: rows }, () =>
    bursty && random() < 0.5
      ? bursts[Math.floor(random() * bursts.length)] + random() * HOUR
      : random() * seconds,
  ).sort();
  const samples = [];

  function* lines() {
    let text = '@id,sensor,startAt,endAt,value\n';
    for (let i = 0; i < rows; i++) {
      const start = EPOCH + Math.floor(starts[i]);
      // The median length is 48 seconds, and 5% last longer than five days.
      const end =
        bursty && random() < 0.01
          ? undefined
          : start + Math.round(SHORTEST * (LONGEST / SHORTEST) ** (random() ** 3));
      if (end && i % Math.ceil(rows / SAMPLES) === 0) samples.push({ start, end });
      // Ids of one width sort alike as text and as numbers.
      const cells = [
        100_000_000 + i,
        sensorId(Math.floor(random() * SENSORS)),
        iso(start),
        end ? iso(end) : '',
        Math.floor(random() * 1000),
      ];
      text += `${cells.join()}\n`;
      if (text.length < 2 ** 16) continue;
      yield text;
      text = '';
    }
    yield text;
  }

  const files = {
    events: join(folder, 'Event.csv'),
    sensors: join(folder, 'Sensor.csv'),
    schema: join(folder, 'schema.json'),
  };
  await pipeline(lines(), createWriteStream(files.events));
  writeFileSync(
    files.sensors,
    `@id,name\n${Array.from({ length: SENSORS }, (_, i) => `${sensorId(i)},Sensor ${i}\n`).join('')}`,
  );
  writeFileSync(files.schema, JSON.stringify(SCHEMA));
  return { files, rows, bursty, seconds, samples };
}
