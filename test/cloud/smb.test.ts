import { randomBytes } from 'node:crypto';
import { readdirSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { beforeAll, expect, test } from 'vitest';
import { fixture, zip } from '../support/containers.js';
import { temporaryFolder, writeInto } from '../support/folders.js';
import { harvestBench, localSetting, sourceAt, tryOut } from '../support/harvest.js';
import { samba } from './samba.js';

const folder = temporaryFolder();
let share;
const source = (path, settings) =>
  sourceAt(share.url + path, { username: share.username, password: share.password, ...settings });

beforeAll(async () => {
  share = await samba(folder);
});

test('odd names, large files, filters, changes and deletions', async () => {
  const bench = await harvestBench();
  const noise = randomBytes(3_000_000).toString('hex');
  writeInto(folder, 'in/a b;c/é #1%  D 12.docx', fixture('report.docx'));
  writeInto(folder, 'in/NT_STATUS_OK failed.zip', zip([['noise.txt', noise]]));
  writeInto(folder, 'in/old/left out.txt', 'x');
  expect(await bench.harvest(source('in/', { pathExclude: '/my docs/in/old/', deleteMissing: true }))).toMatchObject({
    added: 2,
    failures: [],
  });
  const [archived, report] = await bench.documents();
  expect([archived.fullText === noise, report.title, report.url]).toEqual([
    true,
    'Harbour report',
    `${share.url}in/a%20b%3Bc/%C3%A9%20%231%25%20%20D%2012.docx`,
  ]);
  rmSync(join(folder, 'in/a b;c'), { recursive: true });
  expect(await bench.harvest()).toMatchObject({ deleted: 1, files: { unchanged: 1 } });
});

test('a folder of 3,000 files is listed whole, and a URL may name one file', async () => {
  for (let n = 0; n < 3000; n++) writeInto(folder, `many/${n}.txt`, `${n}`);
  expect(
    (await tryOut(source('many', { pathInclude: '.*/(0|2999)\\.txt' }))).documents.map(({ fullText }) => fullText),
  ).toEqual(['0', '2999']);
  expect((await tryOut(source('many/7.txt'))).documents).toMatchObject([{ fullText: '7' }]);
});

test('renameAfterParse moves a file without overwriting, or deletes it', async () => {
  const bench = await harvestBench();
  for (const renameAfterParse of ['$path/done/$name', '$path/done/$name', '']) {
    writeInto(folder, 'drop/a.txt', 'x');
    expect(await bench.harvest(source('drop/', { renameAfterParse, pathExclude: '.*/done/' }))).toMatchObject({
      messages: [],
    });
  }
  expect(readdirSync(join(folder, 'drop'), { recursive: true }).sort()).toEqual(['done', 'done/a-2.txt', 'done/a.txt']);
});

test.each([
  ['', { password: 'wrong' }, {}, 'NT_STATUS_LOGON_FAILURE'],
  ['absent/', {}, {}, 'NOT_FOUND'],
  ['a%22%0A!b/', {}, {}, 'a character that SMB does not allow'],
  ['', {}, { source: { ...localSetting().source, isUntrusted: true } }, 'private, loopback or link-local'],
])('"%s" with %j and %j fails, saying %s', async (path, settings, options, reason) => {
  expect(await tryOut(source(path, settings), options)).toMatchObject({
    unreachable: true,
    failures: [{ reason: expect.stringContaining(reason) }],
  });
});
