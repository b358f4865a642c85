import { storeWith } from '../support/api.js';
import { start } from '../server/support.js';

const key = { '@type': 'Lexical', '@fields': ['code'] };

/** A team with three tasks, one a year from 2020, served with no other options. */
export async function serveTasks(options = {}) {
  const schema = [
    { '@type': 'Class', '@id': 'Team', '@key': key, code: 'xsd:string' },
    {
      '@type': 'Class',
      '@id': 'Task',
      '@key': key,
      '@metadata': { temporal: { start: 'start', end: 'end' } },
      ...{ code: 'xsd:string', title: 'xsd:string', team: 'Team', start: 'xsd:date', end: 'xsd:date' },
    },
  ];
  const tasks = [0, 1, 2].map((i) => ({
    '@type': 'Task',
    ...{ code: `t${i}`, title: `old ${i}`, team: 'Team/a', start: `202${i}-01-01`, end: `202${i}-06-01` },
  }));
  const store = await storeWith(schema, [{ '@type': 'Team', code: 'a' }, ...tasks]);
  return start(options, store);
}

export const rename = (title) =>
  `mutation { updateTask(id: "t0", patch: { title: "${title}" }) { id title } }`;
