import { expect, test } from 'vitest';
import { meaningsOf } from '../../shared/engines/exonyms.js';
import { inPlainestForms } from '../../shared/engines/inflection.js';
import { languageOf } from '../../shared/engines/language.js';
import { locate } from '../../shared/engines/places.js';

test.each([
  ['The ferry was late, and they waited.', 'en'],
  ['Ferry delayed by heavy fog', 'en'],
  ['Ingrid Hoffmann, João Pereira, Karin Lundgren', 'en'],
  ['', 'en'],
  ['larus argentatus, sterna paradisaea, fratercula arctica', 'en'],
  ['They call the city 北京, which means the northern capital.', 'en'],
  ['Ingrid Hoffmann besuchte am Montag die Werft.', 'de'],
  ['Färjan var försenad på grund av dimman.', 'sv'],
  ['Паром опоздал из-за густого тумана, сообщает Reuters.', 'ru'],
  [`Die Fähre ist heute leider nicht pünktlich.${' '.repeat(9000)}`, 'de'],
  [`The cover sheet of this report. ${'Die Fähre ist heute nicht pünktlich. '.repeat(200)}`, 'de'],
])('case %#: the language is right', (text, language) => expect(languageOf(text)).toBe(language));

test.each([
  ['Cologne', 'en', 'koln, north rhine-westphalia, germany/city'],
  ['Кёльне', 'ru', 'koln, north rhine-westphalia, germany/city'],
  ['Wien', 'de', 'vienna, vienna, austria/city'],
  ['Roma', 'pt', 'rome, lazio, italy/city'],
  ['Нью-Йорке', 'ru', 'new york city, new york, united states/city'],
  ['北京市', 'zh', 'beijing, beijing, china/city'],
  ['Sveriges', 'sv', 'sweden/country'],
  ['Российской Федерации', 'ru', 'russia/country'],
  ['США', 'ru', 'united states/country'],
  ['Нигерии', 'ru', 'nigeria/country'],
  ['Нигере', 'ru', 'niger/country'],
  ['美国', 'zh', 'united states/country'],
  ['Европы', 'ru', 'europe/region'],
  ['Tümpelhausen', 'de', 'tumpelhausen/region'],
])('%s, in %s, is %s', (name, language, index) => {
  const places = locate([{ name, start: 0, end: name.length }], (one) => meaningsOf(one, language));
  expect(places.get(name)).toMatchObject({ index, actual_name: name });
});

test.each([
  ['ru', 'Анне Петровой, Анна Петрова, Петрову', 'Анна Петрова, Анна Петрова, Петрова'],
  ['ru', 'Сергея Орлова, Сергей Орлов, Орловым', 'Сергей Орлов, Сергей Орлов, Орлов'],
  // A man and a woman stay apart, and so does a surname that either could own.
  ['ru', 'Иван Петров, Анна Петрова, Петрову', 'Иван Петров, Анна Петрова, Петрову'],
  // No form is made up.
  ['ru', 'Сергея Орлова', 'Сергея Орлова'],
  ['de', 'Jan Webers, Jan Weber, Andreas Roth, Andrea Roth', 'Jan Weber, Jan Weber, Andreas Roth, Andrea Roth'],
  ['pt', 'Marco, Marcos', 'Marco, Marcos'],
])('in %s, %s are written %s', (language, written, expected) => {
  const mentions = written.split(', ').map((text, start) => ({ text, start, kind: 'person' }));
  expect(inPlainestForms(mentions, language).map(({ text }) => text)).toEqual(expected.split(', '));
});
