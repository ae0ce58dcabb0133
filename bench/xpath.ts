import { parseHtml } from '../shared/markup/tree.js';
import { compileXpath } from '../shared/markup/xpath.js';

const EXPRESSIONS = ['//td', '//tr[td="7"]/td[2]', '//a/@href | //b', 'count(//*)'];
/** Ten times the page may take this many times as long. */
const MOST_GROWTH = 20;

/** The best of five, in ms, with the parsing. */
function time(expression: string, rows: number): number {
  const page = `<table>${Array.from({ length: rows }, (_, n) => `<tr><td>${n}<td><a href="/${n}"><b>row</b></a>`).join('')}</table>`;
  const select = compileXpath(expression);
  const times = Array.from({ length: 5 }, () => {
    const started = performance.now();
    select(parseHtml(page));
    return performance.now() - started;
  });
  return Math.min(...times);
}

export function benchXpath(rows = 4000): boolean {
  const results = EXPRESSIONS.map((expression) => {
    const [small = 0, large = 0] = [rows, 10 * rows].map((count) => time(expression, count));
    return {
      expression,
      [`${rows} rows, ms`]: Math.round(small),
      'ten times the rows': Number((large / small).toFixed(1)),
    };
  });
  console.table(results);
  return results.every((result) => result['ten times the rows'] <= MOST_GROWTH);
}
