import { readFileSync } from 'node:fs';
import { resolve } from 'node:path';
import { expect, test } from 'vitest';
import { workspace } from '../support/cli.js';
import { feedOf, site } from '../support/site.js';

const PAGES = {
  '/news.rss': feedOf('fog', 'sponsored/soap'),
  '/fog':
    '<meta name="author" content="The desk"><nav>Home</nav><p>Fog closed the harbour for most of the morning.</p>',
  '/permits?page=1': '{"permits": [{"id": 1, "work": "New quay", "holder": "Tern Works"}]}',
  '/tides': '<table><tr><th>Port<th>Time<th>Height<tr><td>Leith<td>2024-05-01 06:10<td>5.2</table>',
  '*': '{"permits": []}',
};

test.each([
  [
    'gate-log',
    [{ title: 'KX21ABC at the north gate' }, { tags: ['refused'], entities: [{ index: 'lm19xyz/vehicle' }] }],
  ],
  ['legacy-notices', [{ url: 'notice:17' }, { entities: [{ geotag: { lat: expect.closeTo(57, 0) } }] }]],
  [
    'news-feed',
    [{ fullText: 'Fog closed the harbour for most of the morning.', entities: [{ index: 'the desk/author' }] }],
  ],
  ['paged-api', [{ title: 'New quay', entities: [{ index: 'tern works/company' }] }]],
  ['tide-table', [{ title: '5.2 m at Leith', url: 'tide:Leith/2024-05-01 06:10' }]],
])('the %s example', async (name, data) => {
  const space = workspace({ WINDROW_SETTINGS: '{"fetchPauseMillis": 0}' });
  const path = resolve(`examples/${name}.json`);
  const text = readFileSync(path, 'utf8');
  const source = text.includes('example.com')
    ? space.write('source.json', text.replace('https://example.com', (await site(PAGES)).origin))
    : path;
  const reply = await space.json('test', '--source', source);
  expect(reply).toMatchObject({ code: 0, data });
  expect(reply.response.message).not.toContain('processingPipeline');
});
