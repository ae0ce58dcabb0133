import { expect, test } from 'vitest';
import { SYSTEM_COMMUNITY } from '../../../shared/model/ids.js';
import { termsIn } from '../../../shared/ports/search-index.js';
import { columnIn } from '../../../shared/search/columns.js';
import { ALL, counting, NONE, not, oneOf } from '../../../shared/search/plan.js';
import { entryOf, makeDocument } from '../../support/backends.js';

const OTHER_COMMUNITY = 'a'.repeat(24);
const FIELD = 'metadata.csv.size';
const row = (url, size, more) => makeDocument({ url, metadata: { csv: [{ size }] }, ...more });
const between = (from, before) => ({ kind: 'cell', field: FIELD, types: ['number'], from, before, byWords: NONE });

export function columnsContract(open) {
  async function indexWith(documents) {
    const { index } = await open();
    async function apply(entries) {
      await index.apply(entries);
      await index.refresh();
    }
    await apply(documents.map((document) => entryOf(document)));
    const search = (more) => index.search({ ...counting([SYSTEM_COMMUNITY]), limit: 100, ...more });
    const urls = async (more) => (await search(more)).hits.map(({ url }) => url).join('');
    return { index, apply, search, urls };
  }

  test('cells follow their documents through updates, late writes and deletions', async () => {
    const [a, b, c] = [row('a', '1'), row('b', '2'), row('c', '3')];
    const { apply, search, urls } = await indexWith([a, b, c]);
    expect(await urls({ where: between(2, 10) })).toBe('bc');
    await apply([
      entryOf(row('a', '50'), 2),
      entryOf(row('a', '5'), 3),
      entryOf(row('c', '70'), 1),
      entryOf(row('d', '4')),
    ]);
    await apply([{ id: b._id, revision: 2, origin: [2, 1] }]);
    expect(await urls({ where: between(2, 10) })).toBe('acd');
    const { facets } = await search({ facets: { size: { cells: { fields: [FIELD], size: 10 } } } });
    expect(facets.size).toEqual([
      {
        count: 3,
        terms: ['3', '4', '5'].map((term) => ({ term, count: 1 })),
        spans: { number: { least: 3, greatest: 5 } },
      },
    ]);
  });

  test('a count by time can leave out the rows that have no date', async () => {
    const { search } = await indexWith([row('a', '1'), row('b', '2', { isUndated: true }), row('c', '3')]);
    const within = not(oneOf('isUndated', ['true']));
    const { facets } = await search({ facets: { times: { by: { kind: 'year' }, within } } });
    expect(facets.times.map(({ count }) => count)).toEqual([2]);
  });

  test('orders numbers, then dates, then text, then documents with no cell, in both directions', async () => {
    const long = `Zebra ${'z'.repeat(300)}`;
    const sizes = {
      a: '10',
      b: '-2.5',
      c: '009',
      d: '1969-07-20',
      e: '"Émile"',
      f: long,
      g: '-',
      h: ['3', '99'],
      i: 'ant',
    };
    const german = row('j', '1.000', { columnFormats: { [FIELD]: 'decimalComma' } });
    const { urls } = await indexWith([...Object.entries(sizes).map(([url, size]) => row(url, size)), german]);
    const order = { by: 'column', fields: [FIELD] };
    expect(await urls({ order: { ...order, descending: false } })).toBe('bhcajdiefg');
    expect(await urls({ order: { ...order, descending: true } })).toBe('jhacbdfeig');
    expect(await urls({ order: { ...order, descending: true }, skip: 2, limit: 3 })).toBe('acb');
  });

  test('pages through a long table in the same order, across ties, types, columns and rows of several cells', async () => {
    const other = 'metadata.json.size';
    const tail = Array.from({ length: 5100 }, (_, n) => row(`<${n}>`, `m${String(n).padStart(4, '0')}`));
    const { urls, search } = await indexWith([
      row('a', ['1', '2', '3', '4']),
      row('b', '7'),
      makeDocument({ url: 'c', metadata: { json: [{ size: '7' }] } }),
      row('d', '007'),
      row('e', '8'),
      row('f', '2024-01-01'),
      row('g', '-'),
      ...tail,
    ]);
    const page = (descending, skip, limit) => ({
      order: { by: 'column', fields: [FIELD, other], descending },
      skip,
      limit,
    });
    expect(await urls(page(false, 0, 1))).toBe('a');
    expect(await urls(page(false, 0, 3))).toBe('abc');
    expect(await urls(page(false, 2, 6))).toBe('cdef<0><1>');
    expect(await urls(page(true, 0, 2))).toBe('eb');
    expect(await urls(page(true, 3, 5))).toBe('daf<5099><5098>');
    expect(await urls({ ...page(true, 0, 2), where: not(between(0, 9)) })).toBe('cd');
    expect(await urls({ ...page(true, 0, 2), where: { ...between(), types: ['text'] } })).toBe('<5099><5098>');
    expect(await search(page(true, 0, 2))).toMatchObject({ found: 5107, total: 5107 });
  });

  test("lists the columns of the given communities' documents, and no other's", async () => {
    const secret = makeDocument({ communityId: OTHER_COMMUNITY, metadata: { secret: ['1'] } });
    const { index, apply, search } = await indexWith([row('a', '1'), row('b', ['2', 'two']), secret]);
    expect(await index.columnsIn([SYSTEM_COMMUNITY], 10)).toEqual([FIELD]);
    const result = await search({ where: ALL, facets: { all: { top: { field: 'columns', size: 10 } } } });
    expect(termsIn(result, 'all').map(({ term }) => columnIn(term))).toEqual([
      { field: FIELD, types: ['number'] },
      { field: FIELD, types: ['number', 'text'] },
    ]);
    await apply([{ id: secret._id, revision: 2, origin: [2, 1] }]);
    expect(await index.columnsIn([OTHER_COMMUNITY], 10)).toEqual([]);
  });
}
