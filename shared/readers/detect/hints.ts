// Finds the fields of a table that plainly hold its records' title, date and position.
import { NUMERIC_DATE, withDayAndMonthSwapped } from '../../model/cells.js';
import { readDate } from '../../model/dates.js';
import { isObject } from '../../model/objects.js';
import { rememberingMany } from '../../model/remembering.js';
import type { ChosenRoles } from '../../model/table.js';
import type { FileRecord } from '../reader.js';
import { labelOf, wordsOfName } from './column-names.js';
import { firstValueAt, type Hints, type Path } from './sample.js';

/** These are tried on the words of a name, with spaces between them, so `candidate` is no date. */
const TITLE_NAMES = [/^title$/, /^(headline|subject)$/, /^name$/];
const DATE_NAMES = [
  /^(date|published|(published|pub) ?date|time ?stamp|date ?time|time)$/,
  /\b(date|time|datetime|timestamp|created|published)\b/,
  // XML's names are put in lower case, which runs their words together.
  /^((start|end|event|creat(e|ed|ion)|updated?)(date|time)|(date|time)(created|published)|(created|published)(at|on))$/,
];
/** Without a telling name, a run of digits is more likely an id than a date, and `1000-001` a postcode. */
const PLAIN_DATE = /\d[-/.]\d\d?[-/.]\d\d|[a-z]{3}.*\d{4}|^\d{8}[T ]\d/i;

const spacedName = rememberingMany((name) => wordsOfName(name).join(' '));

/** A field whose role was `chosen` is never taken for anything else. */
export function findHints(sample: FileRecord[], chosen?: ChosenRoles): Hints {
  const fields = fieldsOf(sample);
  const chosenAs = (role?: string): Path[] => fields.filter((path) => chosen?.get(labelOf(path)) === role);
  const paths = chosenAs(undefined);
  const names = paths.map((path) => spacedName(path.at(-1) ?? ''));
  /** The first field that passes the test, among those that the earliest possible pattern names. */
  function firstNamed(patterns: RegExp[], test = (_: Path): boolean => true): Path | undefined {
    for (const pattern of patterns) {
      const found = paths.find((path, at) => pattern.test(names[at] as string) && test(path));
      if (found) return found;
    }
    return undefined;
  }
  const chosenDates = chosenAs('date');
  const date =
    chosenDates.length > 0
      ? chosenDates.find((path) => holdsDates(sample, path, /.{5}/))
      : (firstNamed(DATE_NAMES, (path) => holdsDates(sample, path, /./)) ??
        paths.find((path) => holdsDates(sample, path, PLAIN_DATE)));
  return {
    title: firstNamed(TITLE_NAMES),
    date,
    hasNumericDates: sample.some((record) => NUMERIC_DATE.test(textAt(record, date) ?? '')),
    unread: date ? undefined : firstNamed([/^date$/]),
    lat: firstNamed([/^lat(itude)?$/]),
    lon: firstNamed([/^(lon|lng|long|longitude)$/]),
  };
}

export function valueAt({ metadata }: FileRecord, path: Path): unknown {
  const wrapped = (metadata?.csv ?? metadata?.json)?.[0];
  return firstValueAt(isObject(wrapped) ? wrapped : metadata, path);
}

export function textAt(record: FileRecord, path: Path | undefined): string | undefined {
  const value = path && valueAt(record, path);
  return (typeof value === 'string' && value.trim()) || undefined;
}

/** A record's own fields, and those where GeoJSON keeps them. */
function fieldsOf(sample: FileRecord[]): Path[] {
  const filledUnder = (parent: Path): Path[] => {
    const names = new Set<string>();
    for (const record of sample) {
      const fields = valueAt(record, parent);
      if (isObject(fields)) for (const name of Object.keys(fields)) names.add(name);
    }
    return Array.from(names, (name) => parent.concat(name)).filter((path) =>
      sample.some((record) => textAt(record, path)),
    );
  };
  return filledUnder([]).concat(filledUnder(['properties']));
}

function holdsDates(sample: FileRecord[], path: Path, shape: RegExp): boolean {
  const values = sample.map((record) => textAt(record, path)).filter((value) => value !== undefined);
  const dates = values.filter(
    (value) => (readDate(value) ?? readDate(withDayAndMonthSwapped(value))) && shape.test(value),
  );
  return dates.length > 0.6 * values.length;
}
