import { execFileSync } from 'node:child_process';
import { mkdirSync, readdirSync, statSync, utimesSync, writeFileSync } from 'node:fs';
import { join, resolve } from 'node:path';
import { pathToFileURL } from 'node:url';
import { expect, test } from 'vitest';
import { temporaryFolder } from '../support/folders.js';

function bundleSaying(word) {
  const folder = temporaryFolder();
  const path = join(folder, 'say.cjs');
  const write = (said) =>
    writeFileSync(path, `module.exports = { say: () => require('node:util').format('${said}') };`);
  const program = `
    const { requireCompiled } = await import(${JSON.stringify(pathToFileURL(resolve('dist/cli/compiled.js')))});
    process.stdout.write(requireCompiled(new URL(${JSON.stringify(pathToFileURL(path))})).say());`;
  write(word);
  return {
    path,
    write,
    run: (...flags) =>
      execFileSync(process.execPath, [...flags, '--input-type=module', '-e', program], { encoding: 'utf8' }),
    caches: () => readdirSync(folder).flatMap((name) => (name === 'say.cjs' ? [] : join(folder, name))),
  };
}

test('a bundle is compiled once, and again when V8 would not take what was kept', () => {
  const { run, caches } = bundleSaying('ahoy');
  const kept = () => caches().map((cache) => statSync(cache).ino);
  expect(run()).toBe('ahoy');
  const first = kept();
  expect(first).toHaveLength(1);
  expect(run()).toBe('ahoy');
  expect(kept()).toEqual(first);

  expect(run('--no-opt')).toBe('ahoy');
  expect(kept()).not.toEqual(first);
  writeFileSync(caches()[0], 'not code');
  expect(run()).toBe('ahoy');
});

test('a changed bundle of the same length never runs the old code', () => {
  const { run, write, path } = bundleSaying('ahoy');
  utimesSync(path, 1, 1);
  run();
  write('haul');
  expect(run()).toBe('haul');
});

test('a bundle runs where nothing can be kept, and leaves nothing behind', () => {
  const { run, path, caches } = bundleSaying('ahoy');
  const inTheWay = `${path}.${statSync(path).mtimeMs}.v8`;
  mkdirSync(inTheWay);
  expect(run()).toBe('ahoy');
  expect(caches()).toEqual([inTheWay]);
});
