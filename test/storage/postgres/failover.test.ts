import { describe, expect, test, vi } from 'vitest';
import { hasPostgres, newCluster } from '../../support/postgres.js';
import { data, deskSchema, open, putDesk, seatsIn, storeWithDesk } from './support.js';

const eventually = (check) => vi.waitFor(check, { timeout: 60_000 });

const optional = { '@type': 'Optional', '@class': 'xsd:string' };

async function primaryWithStandby() {
  const primary = await newCluster();
  await (await storeWithDesk(primary.url())).close();
  return [primary, await primary.replica()];
}

describe.skipIf(!hasPostgres)('after a standby is promoted', () => {
  test('neither it nor a standby that follows it is read as a replica', async () => {
    const [primary, standby] = await primaryWithStandby();
    const follower = await standby.replica();
    const gateways = [
      await open(primary.url(), { replicas: [standby.url()] }),
      await open(primary.url(), { replicas: [follower.url()] }),
    ];
    await standby.promote();
    const [stray, strayCopy] = [await open(standby.url()), await open(follower.url())];

    // The other history is first ahead of the primary's, then as long, and then ahead again.
    await putDesk(stray, 'a', 99);
    await eventually(async () => expect(await seatsIn(strayCopy)).toEqual([99, 99]));
    for (const gateway of gateways) expect(await seatsIn(gateway)).toEqual([1, 1]);
    await putDesk(gateways[0], 'b', 2);
    for (const gateway of gateways) expect(await seatsIn(gateway)).toEqual([1, 3]);
    await putDesk(stray, 'a', 98);
    await eventually(async () => expect(await seatsIn(strayCopy)).toEqual([98, 98]));
    for (const gateway of gateways) expect(await seatsIn(gateway)).toEqual([1, 3]);
    await putDesk(gateways[1], 'c', 4);

    expect(gateways[0].graph.storage.sharing.replica()).toBeUndefined();
    await expect(open(primary.url(), { replicas: [standby.url()] })).rejects.toThrow(/not in recovery/);
  });

  test.each([
    ['fewer', 0],
    ['as many', 2],
    ['more', 3],
  ])(
    'in place of the primary, with %s commits, a gateway forgets those that were lost',
    async (_, commits) => {
      const [primary, standby] = await primaryWithStandby();
      await standby.promote();
      const successor = await open(standby.url());
      if (commits > 0) await successor.import([], { schema: deskSchema({ kept: optional }) });
      for (let n = 1; n < commits; n++) await putDesk(successor, 'a', 5 + n);
      const [seats] = await seatsIn(successor);
      await successor.close();

      const gateway = await open(primary.url());
      await gateway.import([], { schema: deskSchema({ lost: optional }) });
      await putDesk(gateway, 'a', 50);
      await gateway.prune({ before: { commit: 4 } });
      for (let n = 0; n < 3; n++) expect(await seatsIn(gateway)).toEqual([50, 50]);
      const feed = await gateway.subscribe('subscription { deskChanges { kind } }');
      const live = await gateway.subscribe('subscription { desks(throttle: "PT0S") { nodes { seats } } }');
      expect((await live.next()).value.data.desks.nodes).toEqual([{ seats: 50 }]);

      await primary.stop('crash');
      await standby.takeOverFrom(primary);
      expect(await seatsIn(gateway)).toEqual([seats, seats]);
      expect(await gateway.sdl()).not.toMatch(/\blost:/);
      expect(await data(gateway, '{ desk(id: "Desk/a", asOf: {commit: 2}) { seats } }')).toEqual({
        desk: { seats: 1 },
      });
      expect((await feed.next()).value.errors[0].message).toMatch(/lost commits/);
      expect((await live.next()).value.data.desks.nodes).toEqual([{ seats }]);

      await putDesk(gateway, 'a', 9);
      expect(await seatsIn(gateway)).toEqual([9, 9]);
      expect((await live.next()).value.data.desks.nodes).toEqual([{ seats: 9 }]);
      await live.return();
    },
  );
});
