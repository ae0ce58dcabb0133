// Tells a row of column names from a row of data, by comparing each cell with those below it.
import { weighNames } from '../../engines/name-evidence.js';
import { isPlaceholder } from '../../engines/standard-names.js';
import { readCell } from '../../model/cells.js';
import { readDate } from '../../model/dates.js';
import { parseDecimal } from '../../model/geo.js';
import { rememberingMany } from '../../model/remembering.js';
import { isUsualColumnName } from './column-names.js';

const LONGEST_NAME = 80;
const YEAR = /^(19|20)\d\d(-\d\d)?$/;
const TWO_CAPITALISED_WORDS = /^\p{Lu}\S+ \p{Lu}/u;
const ADDRESS = /^([^\s@]+@[^\s@]+\.\w+|https?:\/\/\S+|\d+\.\d+\.\d+\.\d+)$/;
/** Such as `INV-0042`, `+44 20 7946 0000` and `10:30`. */
const CODE = /^(\S*\d\S*\d\S*\d\S*|[+(\d][\d ()-]{6,})$/;

/** An `amount` is a number with a currency, separators or the like. */
type Kind = 'blank' | 'year' | 'number' | 'amount' | 'date' | 'address' | 'code' | 'words';

/** One cell of the row in question, and the cells below it that are filled. */
interface Column {
  cell: string;
  kind: Kind;
  below: string[];
  kindsBelow: Kind[];
}

function kindOf(cell: string): Kind {
  if (cell.length > LONGEST_NAME) return /^https?:\S+$/.test(cell) ? 'address' : 'words';
  return kindOfShort(cell);
}

/** Each cell is asked about several times, and a folder's files often have the same header. */
const kindOfShort = rememberingMany((cell): Kind => {
  if (isPlaceholder(cell)) return 'blank';
  if (YEAR.test(cell)) return 'year';
  if (parseDecimal(cell) !== undefined) return 'number';
  if (ADDRESS.test(cell)) return 'address';
  const type = readDate(cell) ? 'date' : readCell(cell)?.type;
  if (type === 'date' || type === 'number') return type === 'date' ? 'date' : 'amount';
  return CODE.test(cell) ? 'code' : 'words';
});

function columnsOf(row: string[], rows: string[][]): Column[] {
  return row.map((written, at) => columnUnder(written, at, rows));
}

function columnUnder(written: string, at: number, rows: string[][]): Column {
  const below = rows.map((cells) => cells[at]?.trim() ?? '').filter((cell) => cell && !isPlaceholder(cell));
  return { cell: written.trim(), kind: kindOf(written.trim()), below, kindsBelow: below.map(kindOf) };
}

const isNumeric = (kind: Kind): boolean => kind === 'number' || kind === 'amount' || kind === 'year';

/** Words over values, or a date over numbers, as where each day has a column. */
function namesValues({ kind, kindsBelow }: Column): boolean {
  const mostly = (test: (below: Kind) => boolean): boolean => kindsBelow.filter(test).length > 0.8 * kindsBelow.length;
  if (kind === 'words') return mostly((below) => below !== 'words');
  return (kind === 'date' || kind === 'code') && mostly(isNumeric);
}

function namesAnyValues(row: string[], rows: string[][]): boolean {
  return row.some((written, at) => namesValues(columnUnder(written, at, rows)));
}

function hasUsualNames(row: string[]): boolean {
  const names = row.filter((cell) => kindOf(cell.trim()) === 'words');
  return names.length > 0 && names.filter(isUsualColumnName).length >= names.length / 2;
}

/** Whether a table's first row is plainly data. `rows` are those that follow it. */
export function isData(row: string[], rows: string[][]): boolean {
  if (namesAnyValues(row, rows)) return false;
  const columns = columnsOf(row, rows);
  const isLikeBelow = ({ kind, kindsBelow }: Column): boolean =>
    kind === 'number' ? kindsBelow.some(isNumeric) : kindsBelow.includes(kind);
  if (columns.some((column) => ['number', 'date', 'address'].includes(column.kind) && isLikeBelow(column))) return true;
  // A header may have years, amounts and codes too, or a word that comes again below it.
  const shapeOf = (cell: string): string => cell.replace(/\d/g, '0').replace(/\p{L}/gu, 'A');
  function fitsIn(column: Column): boolean {
    const { cell, kind, below, kindsBelow } = column;
    if (kind === 'year') return below.length > 1 && kindsBelow.every((other) => other === 'year');
    if (kind === 'code') return below.some((other) => shapeOf(other) === shapeOf(cell));
    return kind === 'words' ? cell.length > 1 && below.includes(cell) : kind === 'amount' && isLikeBelow(column);
  }
  const comesAgain = rows.some((other) => other.join() === row.join());
  return !comesAgain && !hasUsualNames(row) && (columns.some(fitsIn) || columns.some(listsPeople));
}

/** No column is named after a person whose name stands over those of others. */
function listsPeople({ cell, below }: Column): boolean {
  if (below.length === 0 || !TWO_CAPITALISED_WORDS.test(cell)) return false;
  return [[cell], below]
    .map(weighNames)
    .every(({ person, fullNames, ordinary }) => person > 0.5 && fullNames > 0.7 && ordinary < 0.3);
}

/** Whether anything but its place shows that a row is a header. */
export function isPlainlyHeader(row: string[], rows: string[][]): boolean {
  return namesAnyValues(row, rows) || hasUsualNames(row) || isInSmallLetters(row, rows);
}

/** Programs write names in small letters, which tells only if the data is written otherwise. */
function isInSmallLetters(row: string[], rows: string[][]): boolean {
  return styleOf(row) === 'lower' && rows.every((cells) => styleOf(cells) !== 'lower');
}

/** Whether a row has the form of a header, and stands over values. */
export function headsValues(row: string[], rows: string[][]): boolean {
  return mayBeHeader(row) && namesAnyValues(row, rows);
}

/** The rows of a table so far, or its first few. */
export interface TableSoFar {
  names: string[];
  rows: string[][];
}

/** Whether a row that follows an empty line is the header of a new table, and not one more row of the table before. */
export function startsAnotherTable(row: string[], rows: string[][], before: TableSoFar): boolean {
  if (rows.length === 0 || !mayBeHeader(row)) return false;
  const names = row.map((cell) => cell.trim());
  const filled = names.filter(Boolean);
  if (filled.filter((name) => before.names.includes(name)).length > filled.length / 2) return true;
  const inTableBefore = columnsOf(row, before.rows);
  if (inTableBefore.some(({ cell, below }) => below.includes(cell))) return false;

  // Words where the table has values may be only a remark, such as "pending", so one such cell is not enough.
  const misfits = inTableBefore.filter(namesValues).length;
  const overValues = columnsOf(row, rows).filter(namesValues).length;
  const hasOwnWidth =
    rows.every((cells) => reachOf(cells) <= reachOf(row)) &&
    rows.some((cells) => reachOf(cells) === reachOf(row)) &&
    [before.names, ...before.rows].every((cells) => reachOf(cells) !== reachOf(row));
  const hasOwnValues = columnsOf(row, rows).some((column, at) => {
    const earlier = inTableBefore[at];
    return namesValues(column) && !(earlier && namesValues(earlier));
  });
  const isStyledAsHeader = styleOf(row) === styleOf(before.names);
  const data = [...before.rows, ...rows];
  if (isStyledAsHeader && data.every((cells) => styleOf(cells) !== styleOf(row))) return true;
  const signs = [
    misfits > 0 || overValues > 0,
    overValues > 1,
    hasOwnWidth,
    hasOwnValues,
    hasUsualNames(row),
    isStyledAsHeader && (overValues > 0 || styleOf(row) !== styleOf(rows[0] ?? [])),
  ];
  return signs.filter(Boolean).length >= 2 || (isStyledAsHeader && isOrdinaryAmongNames(filled, data));
}

/** A row of everyday words, such as "Clerk" and "Office", among rows that are mostly names. */
function isOrdinaryAmongNames(cells: string[], rows: string[][]): boolean {
  const words = rows.flat().filter((cell) => kindOf(cell.trim()) === 'words');
  return (
    words.length > rows.flat().length * 0.9 && weighNames(cells).ordinary === 1 && weighNames(words).ordinary < 0.4
  );
}

function mayBeHeader(row: string[]): boolean {
  const names = row.flatMap((cell) => cell.trim() || []);
  const isName = (name: string): boolean => name.length <= LONGEST_NAME && ['words', 'year'].includes(kindOf(name));
  return (
    names.length > 1 &&
    names.length >= reachOf(row) - 1 - row.findIndex(Boolean) &&
    names.every(isName) &&
    new Set(names).size === names.length
  );
}

/** How many cells a row has, without the empty ones at its end. */
export function reachOf(cells: string[]): number {
  return cells.findLastIndex((cell) => cell.trim()) + 1;
}

/** The headers in one file are written alike: all in small letters, all in capitals, or each with a first capital. */
function styleOf(row: string[]): 'lower' | 'upper' | 'capitalised' | 'mixed' {
  const words = row.map((cell) => cell.trim()).filter((cell) => /^\p{L}/u.test(cell));
  if (words.every((word) => /^\p{Ll}/u.test(word))) return 'lower';
  if (words.every((word) => !/\p{Ll}/u.test(word))) return 'upper';
  return words.every((word) => /^\p{Lu}/u.test(word)) ? 'capitalised' : 'mixed';
}
