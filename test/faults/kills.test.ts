import { expect, inject, test } from 'vitest';
import { Random } from '../../bench/random.js';
import { HARVEST, twins } from './twins.js';

const [KILLS, ROWS] = inject('isShort') ? [15, 4000] : [200, 8000];

const JOBS = {
  mark: {
    mapper: 'postprocessor',
    query: { $splits: 3 },
    arguments: { processingPipeline: [{ entities: [{ disambiguated_name: '$metadata.csv.tonnes', type: 'Weight' }] }] },
  },
  count: {
    mapper: 'javascript',
    query: { $splits: 3 },
    arguments:
      'function map(id, doc) { emit(doc.metadata.csv[0].goods, 1); } function reduce(key, all) { emit(key, all.length); }',
  },
};

test(`${KILLS} kills across harvests, updates, deletions and jobs change nothing`, async () => {
  const space = await twins();
  const random = new Random();
  for (const [jobtitle, job] of Object.entries(JOBS)) {
    const save = ['job', 'save', space.write(`${jobtitle}.json`, { jobtitle, ...job })];
    await Promise.all([space.runCalmly(...save), space.complete(...save)]);
  }
  let kills = 0;
  async function disturb(...command) {
    const millis = await space.runCalmly(...command);
    for (let tries = Math.min(4, Math.ceil(KILLS / 5)); tries > 0 && kills < KILLS; tries--) {
      if (await space.killAfter((0.2 + 0.6 * random.next()) * millis, ...command)) kills++;
      else break;
    }
    await space.complete(...command);
    await space.expectSame();
  }

  while (kills < KILLS) {
    // The second harvest updates most of the documents and deletes the rest.
    for (const rows of [ROWS, Math.round(ROWS * (0.4 + 0.5 * random.next()))]) {
      space.writeRows(rows);
      await disturb(...HARVEST);
      await space.expectSame(rows);
    }
    await disturb('job', 'run', 'mark');
    await disturb('job', 'run', 'count');
    await disturb('admin', 'delete', '--query', "{'metadata.csv.tonnes': {$regex: '^[1-3]'}}");
    const [expected, actual] = await Promise.all(
      ['calm', 'disturbed'].map((data) => space.run('job', 'results', 'count', '--fields', '_id:0', '--data', data)),
    );
    expect([actual.stdout, expected.stdout]).toEqual([expected.stdout, expect.stringContaining('"value"')]);
  }
  await space.complete('admin', 'verify');
});
