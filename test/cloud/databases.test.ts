import { readFileSync } from 'node:fs';
import { beforeAll, describe, expect, onTestFinished, test } from 'vitest';
import { statusTable } from '../../shared/harvest/cycle/status.js';
import { LIMITS } from '../../shared/model/limits.js';
import { harvestBench, sourceOf, tryOut } from '../support/harvest.js';
import { SERVERS } from './databases.js';

describe.each(Object.keys(SERVERS))('%s', (databaseType) => {
  let server;
  const numbers = (count) =>
    databaseType === 'mariadb' ? `(SELECT seq AS n FROM seq_1_to_${count}) t` : `generate_series(1, ${count}) n`;
  function source(settings, ...elements) {
    const connection = {
      databaseType,
      hostname: '127.0.0.1',
      port: server.port,
      databaseName: 'harbour',
      url: 'db:harbour',
    };
    return sourceOf(
      { database: { ...connection, authentication: { username: 'reader', password: 'tide' }, ...settings } },
      ...elements,
    );
  }
  beforeAll(async () => {
    server = await SERVERS[databaseType]();
  });

  test('a row becomes a document, with exact numbers and ISO times', async () => {
    await server.sql(`CREATE TABLE calls (id BIGINT, ship TEXT, fee DECIMAL(20, 4), crew__n INT, note TEXT, seen TIMESTAMP NULL, due DATE);
      INSERT INTO calls VALUES (9007199254740993, '<b>Tärna</b> 🚢', 1.1, 7, NULL, '2024-03-04 05:06:07', '2024-12-31')`);
    const settings = {
      query: 'SELECT *, 1 AS "Mixed" FROM calls',
      primaryKey: 'ID',
      title: 'ship',
      publishedDate: 'seen',
      snippet: 'notes',
    };
    const { documents, messages } = await tryOut(source(settings));
    expect(documents).toMatchObject([
      { url: 'db:harbour/9007199254740993', title: 'Tärna 🚢', publishedDate: Date.UTC(2024, 2, 4, 5, 6, 7) },
    ]);
    expect(documents[0].metadata).toEqual({
      ...{ id: ['9007199254740993'], ship: ['<b>Tärna</b> 🚢'], fee: ['1.1000'], crew__n: [7] },
      ...{ seen: ['2024-03-04T05:06:07Z'], due: ['2024-12-31'], mixed: ['1'] },
    });
    expect(messages).toMatchObject([{ text: 'database.snippet: no row has a value in a column of that name' }]);
  });

  test('later cycles delete, then add and update, since the last that worked', async () => {
    await server.sql(`CREATE TABLE ships (id INT, name TEXT, changed TIMESTAMP NULL); CREATE TABLE sunk (id INT, at TIMESTAMP NULL);
      INSERT INTO ships VALUES (1, 'one', '2020-01-01'), (2, 'two', '2020-01-01'), (3, 'three', '2020-01-01')`);
    const bench = await harvestBench();
    const definition = source({
      ...{
        query: 'SELECT * FROM ships',
        primaryKey: 'id',
        primaryKeyValue: 'ship:',
        title: 'name',
        modifiedDate: 'changed',
      },
      deltaQuery: "SELECT * FROM ships WHERE name <> 'who?' AND changed > ?",
      deleteQuery: "SELECT id FROM sunk WHERE at > '?'",
    });
    expect(await bench.harvest(definition)).toMatchObject({ added: 3 });
    await server.sql(`UPDATE ships SET name = 'new two', changed = now() WHERE id = 2; INSERT INTO sunk VALUES (1, now()), (3, '2020-01-01');
      INSERT INTO ships VALUES (4, 'four', now()), (5, 'too old', '2020-01-01'); ALTER TABLE sunk RENAME TO away`);
    expect((await bench.harvest()).failures).toMatchObject([
      { reason: expect.stringMatching(/the database failed: .*sunk/) },
    ]);
    expect(await statusTable(bench.backends).get('test')).toMatchObject({
      outcome: 'error',
      quarantined: expect.any(Number),
    });
    await server.sql('ALTER TABLE away RENAME TO sunk');
    expect([await bench.harvest(), await bench.harvest()]).toMatchObject([
      { added: 1, updated: 1, deleted: 1 },
      { added: 0, updated: 0, deleted: 0 },
    ]);
    expect(await bench.titles()).toEqual(['four', 'new two', 'three']);
  });

  test.each(['', 'LIMIT 9999 OFFSET !SKIP!'])('a limited cycle goes on where it stopped, with "%s"', async (paging) => {
    const bench = await harvestBench();
    const definition = source(
      { query: `SELECT n FROM ${numbers(2500)} WHERE n % !NTOKENS! = !TOKEN! ORDER BY n ${paging}` },
      { harvest: { maxDocs_perCycle: 1300 } },
    );
    const reports = [await bench.harvest(definition), await bench.harvest(), await bench.harvest()];
    expect(reports).toMatchObject([{ added: 1300, hasMore: true }, { added: 1200, updated: 0 }, { added: 0 }]);
  });

  test('the example runs', async () => {
    await server.sql(
      "CREATE TABLE orders (id INT, item TEXT, customer TEXT, changed DATE); INSERT INTO orders VALUES (1, 'Rope', 'Tern Line', '2024-01-01')",
    );
    const example = JSON.parse(readFileSync('examples/orders-database.json', 'utf8'));
    Object.assign(example.processingPipeline[0].database, source().processingPipeline[0].database);
    expect((await tryOut(example)).documents).toMatchObject([
      { title: 'Rope', entities: [{ index: 'tern line/company' }] },
    ]);
  });

  test('a silence just under the limit is waited out, and one far over it is not', async () => {
    const stated = LIMITS.databaseMillis;
    onTestFinished(() => void Object.assign(LIMITS, { databaseMillis: stated }));
    Object.assign(LIMITS, { databaseMillis: 2000 });
    const after = (seconds) =>
      tryOut(source({ query: `SELECT ${databaseType === 'mariadb' ? 'sleep' : 'pg_sleep'}(${seconds}), 1 AS n` }));
    expect([await after(1), await after(60)]).toMatchObject([
      { failures: [] },
      { failures: [{ reason: expect.stringContaining('no answer came') }] },
    ]);
  });

  test('rows are streamed, so a test of an endless table ends', async () => {
    const query =
      databaseType === 'mariadb' ? 'SELECT seq FROM seq_1_to_100000000000' : 'SELECT generate_series(1, 100000000000)';
    expect((await tryOut(source({ query }), { limit: 3 })).documents).toHaveLength(3);
  });

  test.each([
    [{ authentication: { username: 'reader', password: 'wrong' } }, /password/],
    [{ query: 'DELETE FROM calls' }, /read.only/i],
    [{ ssl: 'require' }, /does not support/],
    [{ query: 'SELECT WAIT(60)' }, /no answer came/],
  ])('%j is a failure that names its cause', async (settings, reason) => {
    const query = (settings.query ?? 'SELECT 1').replace(
      'WAIT(60)',
      databaseType === 'mariadb' ? 'sleep(5)' : 'pg_sleep(5)',
    );
    expect(await tryOut(source({ ...settings, query }), { deadline: Date.now() + 2000 })).toMatchObject({
      unreachable: true,
      failures: [{ reason: expect.stringMatching(reason) }],
    });
  });
});
