import fc from 'fast-check';
import { expect, test, vi } from 'vitest';
import { formatDate, isoSeconds, parseDate, readDate } from '../../shared/model/dates.js';

test.each([
  ['2021-03-09', '2021-03-09T00:00:00.000Z'],
  [' 2021-3-9T14:05:06 ', '2021-03-09T14:05:06.000Z'],
  ['2021-03-09T14:05:06.123456+01:00', '2021-03-09T13:05:06.123Z'],
  ['2021-03-09-05:00', '2021-03-09T05:00:00.000Z'],
  ['2021/03/09 2:05 pm', '2021-03-09T14:05:00.000Z'],
  ['20210309 12:30 AM', '2021-03-09T00:30:00.000Z'],
  ['2020366', '2020-12-31T00:00:00.000Z'],
  ['2021-068', '2021-03-09T00:00:00.000Z'],
  ['3/9/2021 12:30:00', '2021-03-09T12:30:00.000Z'],
  ['03.09.21', '2021-03-09T00:00:00.000Z'],
  ['03-09-75', '1975-03-09T00:00:00.000Z'],
  ['9-Mar-21', '2021-03-09T00:00:00.000Z'],
  ['9 September 2021 08:00', '2021-09-09T08:00:00.000Z'],
  ['March 9, 2021 14:05:06 PM', '2021-03-09T14:05:06.000Z'],
  ['Tue, 9 Mar 2021 14:05:06 -0330', '2021-03-09T17:35:06.000Z'],
  ['Tue Mar 09 14:05:06 EST 2021', '2021-03-09T19:05:06.000Z'],
  ['Tue Mar 09 14:05:06 +0000 2021', '2021-03-09T14:05:06.000Z'],
  ['Tue Mar 09 2021 14:05:06 GMT+0100 (CET)', '2021-03-09T13:05:06.000Z'],
  ['1615298706', '2021-03-09T14:05:06.000Z'],
  ['1615298706007', '2021-03-09T14:05:06.007Z'],
])('reads %s', (text, iso) => {
  expect(new Date(parseDate(text)).toISOString()).toBe(iso);
});

test.each([
  '',
  '2021-02-29',
  '2021366',
  '13/01/2021',
  '2021-03-09T24:00',
  '9 Marble 2021',
  '2021-03-09 10:00 XYZ',
  '42',
  '3 constructors ago',
])('refuses "%s"', (text) => expect(parseDate(text)).toBeUndefined());

test('reads dates relative to now', () => {
  vi.useFakeTimers({ now: Date.UTC(2024, 2, 3) });
  expect(['Yesterday', '3 days ago', 'an hour ago'].map((text) => isoSeconds(parseDate(text)))).toEqual([
    '2024-03-02T00:00:00Z',
    '2024-02-29T00:00:00Z',
    '2024-03-02T23:00:00Z',
  ]);
  vi.useRealTimers();
});

test('tells a day from its midnight', () => {
  expect(['2021-03-09', '2021-03-09 00:00'].map((text) => readDate(text).dateOnly)).toEqual([true, false]);
});

test('reads back every date that it writes', () => {
  expect(formatDate(Date.UTC(2021, 2, 9, 0, 5, 6))).toBe('Mar 9, 2021 12:05:06 AM UTC');
  const property = fc.property(fc.integer({ min: -5e10, max: 2e11 }), (seconds) => {
    const time = seconds * 1000;
    expect([parseDate(formatDate(time)), parseDate(isoSeconds(time))]).toEqual([time, time]);
  });
  fc.assert(property, { seed: 1 });
});
