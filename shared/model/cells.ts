// Reads the numbers and dates in a table's cells. A cell is stored as it was written, and is read here to compare it.

import { readDate } from './dates.js';
import type { ColumnFormat } from './document.js';

/** A code, such as a postcode or a long id, is ordered as a number, but all its digits matter, leading zeros too. */
export const CELL_TYPES = ['number', 'code', 'date', 'text'] as const;
export type CellType = (typeof CELL_TYPES)[number];

/** A date's value is in epoch milliseconds. */
export type Cell =
  | { type: 'number' | 'code'; value: number }
  | { type: 'date'; value: number; dateOnly: boolean }
  | { type: 'text'; value?: undefined };

const TEXT: Cell = { type: 'text' };

/** No number or date is written in more characters than this. */
const LONGEST_VALUE = 64;

const PLAIN_NUMBER = /^-?(?:0|[1-9]\d{0,14})(?:\.(?:\d\d?|\d{4,}))?$/;
/** It starts with a zero, or has more digits than a number holds exactly. */
const CODE = /^(?:0\d+|\d{16,})$/;
const CURRENCY = '(?:(?:US|[ACR])?[$]|[€£¥₹₽₩]|USD|EUR|GBP|CHF)';
const SIGN = '[-+−]';
const DRESSED_NUMBER = new RegExp(
  String.raw`^(?<sign>${SIGN})?(?:${CURRENCY}\s?(?<innerSign>${SIGN})?)?(?<digits>[.,]?\d(?:[\d.,'’\s]*\d)?)` +
    String.raw`(?<exponent>[eE][-+]?\d{1,3})?(?:\s?(?:%|${CURRENCY}))?$`,
);
/** In the second form of grouping, which is India's, only the last group has three digits. */
const WITH_DECIMAL_POINT = /^(\d*|[1-9]\d{0,2}(?:(?:,\d{3})+|(?:['’\s]\d{3})+)|[1-9]\d?(?:,\d\d)+,\d{3})(?:\.(\d+))?$/;
const WITH_DECIMAL_COMMA = /^(\d*|[1-9]\d{0,2}(?:(?:\.\d{3})+|(?:['’\s]\d{3})+))(?:,(\d+))?$/;
const IP_ADDRESS = /^(?:(?:1?\d?\d|2[0-4]\d|25[0-5])(?:\.|$)){4}$/;

/** It starts with two numbers, either of which could be the day. */
export const NUMERIC_DATE = /^(\d\d?)([-/.])(\d\d?)(?=\2\d\d)/;
const MONTH = /^\d{4}-(?:0[1-9]|1[0-2])$/;
const MAY_BE_AMBIGUOUS = /^\D{0,6}(?:[1-9]\d{0,2}[.,]\d{3}\D{0,6}$|\d\d?[-/.]\d\d?[-/.]\d\d)/;

/**
 * Reads a cell. `format` is how its column is written, and matters only if the cell could be read in two ways. Without
 * it, `1,234` is over a thousand, `1.234` is not, `03/04/2024` is in March and `03.04.2024` is in April.
 * Returns undefined for a cell with no letter or digit, such as `-`, which tables use for a missing value.
 */
export function readCell(text: string, format?: ColumnFormat): Cell | undefined {
  if (PLAIN_NUMBER.test(text)) return { type: 'number', value: Number(text) };
  if (text.length > LONGEST_VALUE || !/\d/.test(text)) return /[\p{L}\p{N}]/u.test(text) ? TEXT : undefined;
  const trimmed = text.trim();
  if (CODE.test(trimmed)) return { type: 'code', value: Number(trimmed) };
  const { point, comma } = numberReadings(trimmed, format);
  const value = format === 'decimalComma' ? (comma ?? point) : (point ?? comma);
  return value === undefined ? (dateIn(trimmed, format) ?? TEXT) : { type: 'number', value };
}

/** What the text is worth if its decimal mark is a point, and if it is a comma. */
function numberReadings(text: string, format?: ColumnFormat): { point?: number; comma?: number } {
  // Accountants put a negative amount in parentheses.
  const isBracketed = text.startsWith('(') && text.endsWith(')');
  const parts = DRESSED_NUMBER.exec(isBracketed ? text.slice(1, -1) : text)?.groups;
  if (!parts || (format !== 'decimalComma' && IP_ADDRESS.test(text))) return {};
  const { sign = parts.innerSign ?? '+', digits = '', exponent = '' } = parts;
  function readAs(spelling: RegExp): number | undefined {
    const [, whole, fraction = ''] = spelling.exec(digits) ?? [];
    const size = whole === undefined ? Number.NaN : Number(`0${whole.replace(/\D/g, '')}.${fraction}${exponent}`);
    if (!Number.isFinite(size)) return undefined;
    return isBracketed || sign !== '+' ? -size : size;
  }
  return { point: readAs(WITH_DECIMAL_POINT), comma: readAs(WITH_DECIMAL_COMMA) };
}

function dateIn(text: string, format?: ColumnFormat): Cell | undefined {
  const [, first, mark, second] = NUMERIC_DATE.exec(text) ?? [];
  const isUsuallyDayFirst = format === 'dayFirst' || (mark === '.' && format !== 'monthFirst');
  const isDayFirst = Number(first) > 12 || (isUsuallyDayFirst && Number(second) <= 12);
  const monthFirst = isDayFirst ? withDayAndMonthSwapped(text) : text;
  const date = readDate(MONTH.test(text) ? `${text}-01` : monthFirst);
  return date && { type: 'date', value: date.time, dateOnly: date.dateOnly };
}

export function withDayAndMonthSwapped(date: string): string {
  return date.replace(NUMERIC_DATE, '$3$2$1');
}

/** A quick test that is true of every cell whose reading depends on its column, and of few others. */
export function mayBeAmbiguous(text: string): boolean {
  return MAY_BE_AMBIGUOUS.test(text);
}

/** The format that a cell's column must have, if the cell can be read in only one way: `12,5` or `31/01/2024`. */
export function formatShownBy(text: string): ColumnFormat | undefined {
  if (text.length > LONGEST_VALUE || !/[.,]\d|\d[-/]\d/.test(text)) return undefined;
  const trimmed = text.trim();
  const [, first, , second] = NUMERIC_DATE.exec(trimmed) ?? [];
  if (Math.max(Number(first), Number(second)) > 12 && dateIn(trimmed))
    return Number(first) > 12 ? 'dayFirst' : 'monthFirst';
  const { point, comma } = numberReadings(trimmed);
  if ((point === undefined) === (comma === undefined)) return undefined;
  return point === undefined ? 'decimalComma' : 'decimalPoint';
}

/** A column's type, from how many of its cells have each. A few cells such as `unknown` do not make it text. */
export function typeOfColumn({
  number = 0,
  code = 0,
  date = 0,
  text = 0,
}: Partial<Record<CellType, number>>): CellType {
  if (text > Math.max(number + code, date) || number + code + date === 0) return 'text';
  if (date > number + code) return 'date';
  return code > 0 ? 'code' : 'number';
}
