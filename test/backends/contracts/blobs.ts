import { expect, test } from 'vitest';
import { pages } from '../../../shared/backends/ports.js';

export function blobsContract(open) {
  test('stores, replaces and deletes bytes, and deleting twice is harmless', async () => {
    const { blobs } = await open();
    await blobs.put('a/b', Uint8Array.of(0, 255));
    await blobs.put('a/b', Uint8Array.of(1, 254));
    expect([...(await blobs.get('a/b'))]).toEqual([1, 254]);
    await blobs.delete(['a/b']);
    await blobs.delete(['a/b']);
    expect(await blobs.get('a/b')).toBeUndefined();
  });

  test('lists a folder in order, with names as they were given', async () => {
    const { blobs } = await open();
    const names = ['in/a b+c%20.txt', 'in/deep/z', 'in/é'];
    for (const name of [...names.toReversed(), 'inner/x']) await blobs.put(name, Uint8Array.of(1));
    const listed = [];
    for await (const page of pages((after) => blobs.list('in/', after))) listed.push(...page);
    expect(listed).toEqual(names);
  });
}
