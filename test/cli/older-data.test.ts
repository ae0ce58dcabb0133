import { mkdirSync } from 'node:fs';
import { join } from 'node:path';
import Sqlite from 'better-sqlite3';
import { expect, test } from 'vitest';
import { MIGRATIONS } from '../../shared/backends/embedded/tables.js';
import { workspace } from '../support/cli.js';

const [SYSTEM, ADMIN, ID] = ['4c927585d591d31d7b37097a', '4b02e6a996bb9bc21cdd6cb8', 'bb630c698a04b9176ca8422b'];

/** The rows that format 1 held after a harvest of one record. */
const FORMAT_1 = `
  INSERT INTO catalog VALUES
    ('communities', '${SYSTEM}', 'a', '{"_id":"${SYSTEM}","name":"System","ownerId":"${ADMIN}"}'),
    ('people', '${ADMIN}', 'b', '{"_id":"${ADMIN}","accountType":"admin","communityIds":["${SYSTEM}"]}'),
    ('sources', 'ships', 'c', '{"_id":"5b550d7b6ff3749fccee43dc","key":"ships","created":1797564420193,"communityId":"${SYSTEM}","url":"file:///srv/a.csv","definition":{"key":"ships","title":"Ships","mediaType":"Record","processingPipeline":[{"file":{"url":"file:///srv/a.csv","detect":true}}]},"fingerprint":"d549eb55aa9c4b377667e526","modified":1797564420193}'),
    ('runs', 'ships', 'd', '{"number":1,"started":1797564420195,"finished":1797564420253}');
  INSERT INTO ids VALUES (1, unhex('${ID}'));
  INSERT INTO entries VALUES (1, 1, '[1,["${ID}",1,[1,2],[1,2],["${ID}","${SYSTEM}","ships","file:/srv/a.csv/9b.csv","file:/srv/a.csv","Ships","Record","a.csv","Skua,Oslo","Skua,Oslo",1797564420243,1797564419000,1797564419000,{"csv":[{"ship":"Skua","port":"Oslo"}]},[["oslo/city","Oslo","Oslo","City","Where",1,0]]]]]');
  INSERT INTO names VALUES (1, '${SYSTEM}'), (2, 'ships'), (3, 'oslo/city'), (4, 'city');
  INSERT INTO indexed VALUES (1, 1, 1, 2, 1797564419000, '[[3,1]]', '[]', 'file:/srv/a.csv/9b.csv');
  INSERT INTO counts VALUES (1, 0, 1, 0), (1, 3, 1, 1);
  INSERT INTO words (rowid, title, fullText, keys) VALUES (1, 'a csv', 'skua oslo', '§2 §4.3');
  PRAGMA user_version = 1;`;

test('a data folder in format 1 opens whole, and answers what is new', async () => {
  const space = workspace();
  mkdirSync(join(space.folder, '.windrow'));
  new Sqlite(join(space.folder, '.windrow/windrow.db')).exec(MIGRATIONS[0]).exec(FORMAT_1).close();
  expect(
    await space.json('query', 'metadata.csv.ship:skua AND mediaType:Record', '--entity', 'oslo/city'),
  ).toMatchObject({
    stats: { found: 1 },
    data: [{ _id: ID, metadata: { csv: [{ port: 'Oslo' }] }, entities: [{ doccount: 1, totalfrequency: 1 }] }],
  });
  expect((await space.run('source', 'list')).stdout).toMatch(/ships +success +1/);
});
