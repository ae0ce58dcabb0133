import { readDate } from '../../model/dates.js';
import { parseDecimal } from '../../model/geo.js';
import type { Warn } from '../reader.js';
import { type Dialect, lineAfter, type ParsedRow, RowSplitter } from '../records/rows.js';
import { isData, isPlainlyHeader, reachOf } from './header.js';
import { blocksOf } from './table-breaks.js';

const SEPARATORS = [',', ';', '\t', '|'];
const SEPARATOR_LINE = /^"?sep=(.)"?[\r\n]/i;
const ROWS_SAMPLED = 100;

export interface Table {
  names: string[];
  /** Where the data starts. */
  firstLine: number;
  /** The titles, notes and smaller tables above it. */
  above: ParsedRow[];
  /** The row that was taken for the header, if it could as well be data. */
  doubtfulHeader?: ParsedRow;
}

/** The separator that splits the most rows alike, and into the most cells. */
export function detectSeparator(start: string, usual: string): string {
  const present = [...new Set([usual, ...SEPARATORS])].filter((separator) => start.includes(separator));
  if (present.every((separator) => separator === usual) && !hasSeparatorLine(start)) return usual;
  const scored = present.map((separator) => ({ separator, ...shapeOf(start, separator) }));
  const [best] = scored.filter(({ share }) => share >= 0.4).sort((a, b) => b.share - a.share || b.width - a.width);
  return SEPARATOR_LINE.exec(start)?.[1] ?? best?.separator ?? usual;
}

export function hasSeparatorLine(start: string): boolean {
  return SEPARATOR_LINE.test(start);
}

/** Whether the file is typed as `a, b, c`. */
export function detectPadding(start: string, separator: string): boolean {
  const [, ...afterSeparators] = start
    .slice(0, 4096)
    .replace(/"[^"]*"?/g, '')
    .split(separator);
  return afterSeparators.length > 1 && afterSeparators.slice(0, 100).every((text) => /^[ \r\n]/.test(text));
}

/** For a file whose name does not say: prose has commas too, but not the same number on every line. */
export function looksLikeTable(start: string): boolean {
  const separator = detectSeparator(start, ',');
  const { width, share, rows } = shapeOf(start, separator);
  if (width < 2 || rows < 2 || share < 0.75) return false;
  // A short letter or a verse may, but there a space or the line's end follows each, and the lines end as sentences do.
  const lines = start
    .slice(0, 4096)
    .split(/[\r\n]+/)
    .filter(Boolean);
  const isSpaced = separator !== '\t' && !/[,;|]\S/.test(lines.join('\n'));
  const isWordy = lines[0]?.split(separator).some((name) => name.trim().split(' ').length > 3);
  return (
    !isSpaced || !(rows < 3 || isWordy || lines.filter((line) => /[.,;!?]\s*$/.test(line)).length > lines.length / 2)
  );
}

function shapeOf(start: string, separator: string): { width: number; share: number; rows: number } {
  const widths = sampleRows(start, { separator, quote: '"', escape: '\\', isPadded: true }).map(
    ({ cells }) => cells.length,
  );
  const width = commonest(widths.filter((cells) => cells > 1));
  return { width, share: widths.filter((cells) => cells === width).length / widths.length, rows: widths.length };
}

/** The header is the first row that spans the table, as titles and notes above it do not. */
export function detectTable(start: string, dialect: Dialect, warn: Warn): Table {
  const rows = sampleRows(start, dialect);
  const filled = ({ cells }: ParsedRow): number => cells.filter((cell) => cell.trim()).length;
  const reach = ({ cells }: ParsedRow): number => reachOf(cells);
  const isList = commonest(rows.map(({ cells }) => cells.length)) === 1;
  const [usualFill, usualReach] = [commonest(rows.map(filled)), commonest(rows.map(reach))];
  const spans = (row: ParsedRow): boolean =>
    filled(row) > 1 && (filled(row) >= 0.75 * usualFill || reach(row) >= usualReach);
  const top = isList ? 0 : Math.max(0, rows.findIndex(spans));
  const at = groupsColumns(rows.slice(top)) ? top + 1 : top;
  const header = rows[at];
  if (!header) return { names: [], firstLine: 0, above: [] };

  if (at > 0) warn(`line ${header.line} is taken as the start of the table`);
  const above = rows.slice(0, at);
  const below = rowsUntilGap(rows.slice(at + 1)).map(({ cells }) => cells);
  if (isData(header.cells, below)) {
    warn('the table seems to have no header, so its columns are numbered; file.XmlRootLevelValues can name them');
    return { names: header.cells.map(() => ''), firstLine: header.line, above };
  }
  return {
    names: header.cells.map((name) => name.trim()),
    firstLine: lineAfter(header),
    above,
    doubtfulHeader: below.length > 0 && !isPlainlyHeader(header.cells, below) ? header : undefined,
  };
}

/** What follows an empty line may be another table. But some files have an empty line after every row. */
function rowsUntilGap(rows: ParsedRow[]): ParsedRow[] {
  const [first = [], ...later] = blocksOf(rows);
  return later.every((block) => block.length === 1) ? rows : first;
}

/** Whether the first row is merged cells over the real header: it has gaps, and the next is all words, unlike the data. */
function groupsColumns([first, second, ...data]: ParsedRow[]): boolean {
  if (!first || !second || data.length === 0) return false;
  const isWord = (cell: string): boolean => cell.trim() !== '' && !isValue(cell);
  const hasGap = first.cells.slice(1, -1).includes('');
  return hasGap && second.cells.every(isWord) && data.every(({ cells }) => cells.some(isValue));
}

function isValue(cell = ''): boolean {
  return parseDecimal(cell) !== undefined || readDate(cell) !== undefined;
}

function sampleRows(start: string, dialect: Dialect): ParsedRow[] {
  const rows: ParsedRow[] = [];
  const isVerbatim = (text: string, line: number): boolean => line === 1 && hasSeparatorLine(`${text}\n`);
  const splitter = new RowSplitter({ dialect, isVerbatim }, ({ line, text, cells }) => {
    if (!isVerbatim(text, line) && (cells ?? [text]).some((cell) => cell.trim()))
      rows.push({ line, text, cells: cells ?? [text] });
  });
  const ended = `${start}\n`;
  for (let at = 0; at < ended.length && rows.length < ROWS_SAMPLED; at += 4096)
    splitter.write(ended.slice(at, at + 4096));
  return rows.slice(0, ROWS_SAMPLED);
}

/** Of values that are equally common, the largest. */
function commonest(values: number[]): number {
  const count = (value: number): number => values.filter((other) => other === value).length;
  return [...new Set(values)].sort((a, b) => count(b) - count(a) || b - a)[0] ?? 0;
}
