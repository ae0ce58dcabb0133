import { expect, test } from 'vitest';
import { SYSTEM_COMMUNITY } from '../../shared/model/ids.js';
import { runQuery } from '../../shared/query/query.js';
import { makeEntity, store, temporaryBackends } from '../support/backends.js';

const backends = await temporaryBackends();
const fullText = `${'Calm seas. '.repeat(100)}Zoë sold the Tin-mine (in 東京都) to A.C.M.E. (UK). ${'Fog. '.repeat(100)}`;
const entities = [makeEntity('Acme', 'Company', { actual_name: 'A.C.M.E. (UK)' })];
await store(backends, [{ title: 'Tin and tinsel', description: 'A report', fullText, entities }]);

test.each([
  [{ ftext: 'ZOE' }, [], ['Zoë']],
  [{ etext: 'tin mine' }, [], ['Tin-mine']],
  [{ ftext: 'tin* -absent' }, ['Tin', 'tinsel'], ['Tin']],
  [{ ftext: '東京' }, [], ['東京']],
  [{ entity: 'Acme/Company' }, [], ['A.C.M.E. (UK)']],
  [{ ftext: 'report' }, [], ['report']],
  [{ etext: '*' }, [], []],
])('%j marks its matches, in a short stretch of the text', async (term, inTitle, inText) => {
  const { data } = await runQuery(backends, [SYSTEM_COMMUNITY], { qt: [term], output: { docs: { highlights: true } } });
  const { title, text } = data[0].highlights;
  expect([title, text].map((pieces) => pieces.filter((_, at) => at % 2))).toEqual([inTitle, inText]);
  expect(title.join('')).toBe('Tin and tinsel');
  expect(text.join('').length).toBeLessThan(300);
});
