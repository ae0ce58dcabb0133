import { NUMERIC_DATE, withDayAndMonthSwapped } from '../../model/cells.js';
import { readDate } from '../../model/dates.js';
import type { Point } from '../../model/document.js';
import { parsePoint } from '../../model/geo.js';
import type { FileRecord, Warn } from '../reader.js';
import type { FileTables } from './file-tables.js';
import { textAt, valueAt } from './hints.js';
import { lookThrough, type Path, type Read } from './sample.js';
import { isInDegrees, middleOfShapes, shapesOfGeoJson } from './shapes.js';

/** Far enough for a busy file in date order to reach the 13th, yet a huge one is not read twice. */
const DATES_SAMPLED = 100_000;

/** Gives records the title, date and position that the fields of their table plainly hold. */
export async function* withHints(
  batches: AsyncIterable<FileRecord[]>,
  tables: FileTables,
  warn: Warn,
): AsyncGenerator<FileRecord[]> {
  const fillChief = await hintFiller(tables, undefined, warn);
  const fillOthers = new Map<string, Fill>();
  for await (const records of batches) {
    for (const record of records) {
      const { table } = record;
      if (table === undefined) fillChief(record);
      else if (await tables.isSampled(table)) {
        const fill = fillOthers.get(table) ?? (await hintFiller(tables, table, warn));
        fillOthers.set(table, fill);
        fill(record);
      }
    }
    yield records;
  }
}

type Fill = (record: FileRecord) => void;

async function hintFiller(tables: FileTables, table: string | undefined, warn: Warn): Promise<Fill> {
  const { title, date, hasNumericDates, unread, lat, lon } = await tables.hintsOf(table);
  // Zeros, like blanks, only say that the position is unknown.
  const isPlaced = (record: FileRecord): boolean =>
    lat !== undefined && lon !== undefined && [lat, lon].some((path) => Number(decimalAt(record, path)) !== 0);
  if (unread) warn(`"${unread.join('.')}" holds no dates that can be read, so the file's time is used`);
  const isDayFirst = date && hasNumericDates && (await decideDayFirst(tables.startOf(table), date, warn));

  return (record) => {
    record.title = textAt(record, title);
    record.docGeo ??= geoJsonPosition(record, warn) ?? parsePoint(decimalAt(record, lat), decimalAt(record, lon));
    if (!record.docGeo && isPlaced(record))
      warn(`"${lat?.join('.')}" and "${lon?.join('.')}" are not a position in decimal degrees, so none is set`);
    const written = textAt(record, date);
    record.publishedDate =
      written === undefined ? undefined : readDate(isDayFirst ? withDayAndMonthSwapped(written) : written)?.time;
    if (written && record.publishedDate === undefined)
      warn(`"${date?.join('.')}" is not a date, so the file's time is used`);
  };
}

function decimalAt(record: FileRecord, path: Path | undefined): string {
  return textAt(record, path)?.replace(',', '.').replace('\u2212', '-') ?? '';
}

/** The record is a feature that has a geometry, or is itself one. */
function geoJsonPosition(record: FileRecord, warn: Warn): Point | undefined {
  if (!record.metadata?.json) return undefined;
  const shapes = shapesOfGeoJson(valueAt(record, ['geometry']) ?? valueAt(record, []));
  if (shapes.every(isInDegrees)) return middleOfShapes(shapes);
  warn('a geometry is not in degrees of longitude and latitude, so no position is set');
  return undefined;
}

/** Reads on until some value, such as 31/01/2024, settles it for the whole column. */
async function decideDayFirst(read: Read, path: Path, warn: Warn): Promise<boolean> {
  let isDayFirst: boolean | undefined;
  let ambiguous: string | undefined;
  let seen = 0;
  await lookThrough(read, (record) => {
    const value = textAt(record, path) ?? '';
    const [, first, , second] = NUMERIC_DATE.exec(value) ?? [];
    if (Math.max(Number(first), Number(second)) > 12) isDayFirst = Number(first) > 12;
    else if (first) ambiguous ??= value;
    return isDayFirst === undefined && ++seen < DATES_SAMPLED;
  });
  if (isDayFirst !== undefined || ambiguous === undefined) return isDayFirst ?? false;
  const isDotted = ambiguous.includes('.');
  warn(
    `dates in "${path.join('.')}", such as ${ambiguous}, could be day or month first, and are read ` +
      `${isDotted ? 'day' : 'month'} first; docMetadata.publishedDate can set them`,
  );
  return isDotted;
}
