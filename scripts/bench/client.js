// A closed-loop load generator: each client sends its next request when it has the answer to its last.
import { Pool } from 'undici';

export class Client {
  constructor(origin) {
    this.pool = new Pool(origin, { connections: 32 });
  }

  /** The text of the response to a GraphQL request, or to `{woql}`. One with errors cannot count as work, and throws. */
  async send(request, token = undefined) {
    const headers = {
      'content-type': 'application/json',
      ...(token && { authorization: `Bearer ${token}` }),
    };
    const { statusCode, body } = await this.pool.request({
      path: request.woql ? '/api/woql' : '/graphql',
      method: 'POST',
      headers,
      body: JSON.stringify(request.woql ? { query: request.woql } : request),
    });
    const bytes = Buffer.from(await body.arrayBuffer());
    if (statusCode !== 200 || bytes.includes('"errors"'))
      throw new Error(`${request.query}\n${bytes.subarray(0, 1000)}`);
    return bytes;
  }

  async data(request) {
    return JSON.parse(await this.send(request)).data;
  }
}

async function drive(action, clients, seconds, latencies) {
  const began = performance.now();
  const client = async () => {
    for (let sent = began; sent - began < seconds * 1000;) {
      await action();
      const now = performance.now();
      latencies.push(now - sent);
      sent = now;
    }
  };
  await Promise.all(Array.from({ length: clients }, client));
  return (performance.now() - began) / 1000;
}

/** Warms each action up, then gives them turns. Gives each one's requests a second, and latencies in milliseconds. */
export async function interleave(actions, { clients, seconds, rounds }) {
  const results = actions.map(() => ({ elapsed: 0, latencies: [] }));
  for (const action of actions) await drive(action, clients, 2 * seconds, []);
  for (let round = 0; round < rounds; round++) {
    for (const [i, action] of actions.entries())
      results[i].elapsed += await drive(action, clients, seconds, results[i].latencies);
  }
  return results.map(({ elapsed, latencies }) => {
    const percentile = (share) => latencies.sort((a, b) => a - b)[Math.floor((latencies.length - 1) * share)];
    return { rate: latencies.length / elapsed, p50: percentile(0.5), p99: percentile(0.99) };
  });
}
