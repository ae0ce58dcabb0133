import { execFileSync } from 'node:child_process';
import { existsSync, readdirSync, readFileSync, symlinkSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { harvestBench, sourceAt, tryOut } from '../support/harvest.js';

async function benchWith(...names) {
  const bench = await harvestBench();
  for (const name of names) bench.write(name, [{ name }]);
  return bench;
}

describe('choosing files', () => {
  test.each([
    [{}, ['a.json', 'b.JSON', 'c.json', 'd.json']],
    [{ pathInclude: String.raw`.*/[ab]\.json` }, ['a.json', 'b.JSON']],
    [{ pathInclude: String.raw`a\.json` }, []],
    [{ pathExclude: '.*/OLD/' }, ['a.json', 'b.JSON']],
    [{ pathInclude: '.*', pathExclude: '.*/[a-c].json' }, ['d.json']],
    [{ maxDepth: '2' }, ['a.json', 'b.JSON', 'c.json']],
  ])('%j', async (settings, expected) => {
    const bench = await benchWith('a.json', 'b.JSON', 'old/c.json', 'old/older/d.json');
    await bench.harvest(bench.source(settings));
    expect(await bench.titles()).toEqual(expected);
  });

  test('says which folders maxDepth kept it from', async () => {
    const bench = await benchWith('a.json', 'deep/b.json');
    const { messages } = await bench.harvest(bench.source({ maxDepth: 1 }));
    expect(messages).toEqual([{ text: expect.stringContaining('maxDepth 1'), count: 1, url: bench.urlOf('deep') }]);
  });

  test('takes one file by an escaped or a pasted URL', async () => {
    const name = '100% #1 é?.json';
    const bench = await benchWith(name);
    for (const url of [bench.urlOf(name), `file://${join(bench.folder, name)}`]) {
      const { documents } = await tryOut(sourceAt(url));
      expect(documents).toMatchObject([{ title: name, sourceUrl: bench.urlOf(name) }]);
    }
  });

  test('a regex that backtracks for ever costs one file', async () => {
    const slow = `${'a'.repeat(60)}.json`;
    const bench = await benchWith(slow, 'z.json');
    const report = await bench.harvest(bench.source({ pathExclude: '.*/(a+)+b' }));
    expect(report).toMatchObject({
      added: 1,
      failures: [{ url: bench.urlOf(slow), reason: expect.stringMatching(/pathExclude.*limit/) }],
    });
  });
});

describe('failures', () => {
  test.each([
    ['a.json', '{"n":1}\n{"n":2}\n{"n":', 3],
    ['a.xml', '<all>\n<r><n>1</n></r>\n<r><n>2</n></r>\n<r><n>3</r></all>', 4],
    ['a.csv', '#n,m\n1,1\n2,2\n3,"never closed\n', 4],
  ])('a broken %s keeps its first records, names the line, and stops no other file', async (name, content, line) => {
    const bench = await benchWith('z.json');
    bench.write(name, content);
    const report = await bench.harvest(bench.source({ detect: true }));
    expect(report).toMatchObject({
      added: 3,
      failures: [{ url: bench.urlOf(name), reason: expect.stringContaining(`line ${line}`) }],
    });
  });

  test('a broken file is reported until it is mended, deletes nothing meanwhile, and is read again on request', async () => {
    const bench = await harvestBench();
    const source = bench.source({ XmlPrimaryKey: 'n' });
    bench.write('a.json', [{ n: 1 }, { n: 2 }, { n: 3 }]);
    await bench.harvest(source);
    bench.write('a.json', '{"n":1} {"n":');
    const failures = [{ url: bench.urlOf('a.json') }];
    expect(await bench.harvest(source)).toMatchObject({ updated: 1, deleted: 0, failures });
    expect(await bench.harvest(source)).toMatchObject({ updated: 0, failures });
    expect(await bench.harvest(source, { reread: 'failed' })).toMatchObject({ updated: 1, failures });
    bench.write('a.json', [{ n: 1 }, { n: 2 }]);
    expect(await bench.harvest(source)).toMatchObject({ updated: 2, deleted: 1, failures: [] });
  });

  test('a dead link, a pipe, a looping link and a file of no known kind do not stop the rest', async () => {
    const bench = await benchWith('z.json');
    bench.write('report.pdf', '%PDF-1.4');
    symlinkSync('nowhere', join(bench.folder, 'dead.json'));
    symlinkSync('.', join(bench.folder, 'loop'));
    execFileSync('mkfifo', [join(bench.folder, 'pipe.json')]);
    const { added, failures } = await bench.harvest(bench.source());
    expect(added).toBe(1);
    expect(failures.map(({ url }) => url)).toEqual(['dead.json', 'pipe.json', 'report.pdf'].map(bench.urlOf));
  });

  test('a root that is missing is a failure', async () => {
    const bench = await harvestBench();
    const { failures } = await bench.harvest(sourceAt(bench.urlOf('absent/')));
    expect(failures).toEqual([{ url: bench.urlOf('absent/'), reason: 'no such file or directory' }]);
  });
});

describe('renameAfterParse', () => {
  test('moves a harvested file into a new folder, never over another, and leaves a failed one', async () => {
    const bench = await benchWith('a.json');
    bench.write('broken.json', '{');
    const source = bench.source({ renameAfterParse: '$path/done/$name', pathExclude: '.*/done/', mode: 'streaming' });
    await bench.harvest(source);
    bench.write('a.json', [{ name: 'second' }]);
    await bench.harvest(source);
    expect(readdirSync(bench.folder, { recursive: true }).sort()).toEqual([
      'broken.json',
      'done',
      'done/a-2.json',
      'done/a.json',
    ]);
    expect(readFileSync(join(bench.folder, 'done/a-2.json'), 'utf8')).toContain('second');
    expect(await bench.documents()).toHaveLength(2);
  });

  test.each(['', '.'])('"%s" deletes the file, but not in a dry run', async (renameAfterParse) => {
    const bench = await benchWith('a.json');
    await tryOut(bench.source({ renameAfterParse }));
    expect(existsSync(join(bench.folder, 'a.json'))).toBe(true);
    expect(await bench.harvest(bench.source({ renameAfterParse }))).toMatchObject({ added: 1 });
    expect(readdirSync(bench.folder)).toEqual([]);
  });

  test('a move that cannot be made is only a message', async () => {
    const bench = await benchWith('a.json');
    const report = await bench.harvest(bench.source({ renameAfterParse: '$path/$file/x' }));
    expect(report).toMatchObject({
      added: 1,
      failures: [],
      messages: [{ text: expect.stringContaining('left the file') }],
    });
  });
});
