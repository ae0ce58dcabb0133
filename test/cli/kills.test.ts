import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { expect, test } from 'vitest';
import { shipmentSource, writeShipments } from '../../bench/shipments.js';
import { temporaryBackends } from '../support/backends.js';
import { workspace } from '../support/cli.js';
import { settledState } from '../support/harvest.js';

test('a harvest that is killed again and again ends like one left alone', { timeout: 240_000 }, async () => {
  const space = workspace();
  const csv = join(space.folder, 'shipments.csv');
  space.write('source.json', shipmentSource(csv));
  const harvest = (data) => ['harvest', '--source', 'source.json', '--data', data];
  const [calm, killed] = await Promise.all(
    ['calm', 'killed'].map((name) => temporaryBackends(join(space.folder, name))),
  );

  // The second round updates most of the documents and deletes the rest.
  for (const rows of [20_000, 12_000]) {
    writeShipments(csv, rows);
    const started = performance.now();
    await space.run(...harvest('calm'));
    const duration = performance.now() - started;

    let kills = 0;
    for (const share of [0.11, 0.37, 0.23, 0.52, 0.18, 0.44]) {
      const { child, ended } = space.start(...harvest('killed'));
      await sleep(share * duration);
      child.kill('SIGKILL');
      if ((await ended).code === null) kills++;
    }
    expect(await space.json(...harvest('killed'))).toMatchObject({ code: 0, failures: [] });

    expect(kills).toBeGreaterThan(1);
    const [expected, actual] = [await settledState(calm), await settledState(killed)];
    expect([expected.found, actual.found]).toEqual([rows, rows]);
    expect(JSON.stringify(actual) === JSON.stringify(expected)).toBe(true);
  }
});
