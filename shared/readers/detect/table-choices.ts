// Decides how a table's rows become documents: what each column holds, which make the title, and which are linked.

import { shareOf } from '../../engines/name-evidence.js';
import { own } from '../../model/objects.js';
import type { ChosenRoles, ColumnChoice, ColumnRole, TableChoices } from '../../model/table.js';
import type { FileRecord } from '../reader.js';
import { headWordOf, labelOf, meaningOf, namePartOf, typeNamedBy, wordsOfName } from './column-names.js';
import { columnChosenAs, fixedJudgement, judgeColumn } from './column-roles.js';
import { firstValueAt, type Path, type SampledColumn, type TableSample } from './sample.js';

const MOST_ENTITY_COLUMNS = 12;
/** Links are the dearest part of a row to store, and those of its least telling columns say little. */
const [FULLY_LINKED, MOST_LINKED] = [3, 5];
const [TITLE_PARTS, DESCRIPTION_PARTS] = [3, 6];

type Column = ColumnChoice & Pick<SampledColumn, 'counts'> & { filled: number };

export function chooseColumns(url: string, sample: TableSample, chosenRoles?: ChosenRoles): TableChoices {
  const { fixedColumns, hints = {} } = sample;
  const labels = new Set<string>();
  const columns = sample.columns
    .filter(({ path }) => path[1] !== 'geometry')
    .map(({ path, counts }): Column => {
      let label = labelOf(path);
      for (let copy = 2; labels.has(label); copy++) label = `${labelOf(path)} ${copy}`;
      labels.add(label);
      let filled = 0;
      for (const count of counts.values()) filled += count;
      const chosen = chosenRoles?.get(label);
      const fixed = fixedColumns && fixedJudgement(own(fixedColumns, label));
      const judgement = chosen
        ? columnChosenAs(chosen, label, counts)
        : (fixed ?? judgeColumn(label, counts, sample.isWhole));
      return { path, label, counts, filled, chosen, ...judgement };
    });
  // A hint's path starts inside the `csv` or `json` that wraps a row.
  const [named, date, lat, lon] = [hints.title, hints.date, hints.lat, hints.lon].map(
    (hint) => hint && columns.find(({ path }) => path.length <= hint.length + 1 && endsWith(path, hint)),
  );
  if (date) retake(date, 'date', "it gives the row's date");
  if (lat && lon) for (const column of [lat, lon]) retake(column, 'position', "it gives the row's position");
  const year = date ? undefined : yearColumn(columns);
  if (year) retake(year, 'date', "it gives the row's year");
  // A film called "Annie Hall" is no person, and a mail's subject is no name however often it recurs.
  if (named?.type && /^(title|headline|subject)$/i.test(named.label) && !holdsJobTitles(named, columns))
    retake(named, 'title', "it gives the row's title");

  joinNameParts(columns);
  shareTypes(columns, sample.records);
  qualifyPlaces(columns, lat, lon);
  const entities = columns
    .filter(({ type }) => type)
    .sort((a, b) => Number(Boolean(b.chosen)) - Number(Boolean(a.chosen)) || tellingness(b) - tellingness(a));
  for (const column of entities.splice(MOST_ENTITY_COLUMNS))
    retake(column, 'text', `only ${MOST_ENTITY_COLUMNS} columns give entities`);

  const title = fixedColumns
    ? columns.filter(({ chosen }) => chosen === 'title')
    : titleColumns(columns, sample.records.length, named, date ?? year);
  for (const column of title) if (column.role === 'text') retake(column, 'title', "it gives the row's title");
  return {
    url,
    rowsSampled: sample.records.length,
    columns: columns.map(({ counts: _, filled: __, ...choice }) => choice),
    title: title.map(({ label }) => label),
    description: fixedColumns ? [] : descriptionColumns(columns, title).map(({ label }) => label),
    links: linksBetween(entities, columns),
    year: year?.label,
  };
}

function endsWith(path: Path, ending: Path): boolean {
  return ending.every((key, at) => key === path[path.length - ending.length + at]);
}

/** A column whose role was chosen keeps it. */
function retake(column: Column, role: ColumnRole, reason: string): void {
  if (column.chosen) return;
  Object.assign(column, { role, reason, type: undefined, separator: undefined, countryCode: undefined });
}

function yearColumn(columns: Column[]): Column | undefined {
  const chosen = columns.filter((column) => column.chosen === 'date');
  const named = columns.filter((column) => !column.chosen && headWordOf(column.label) === 'year');
  return (chosen.length > 0 ? chosen : named).find(
    ({ counts }) => shareOf([...counts.keys()], (value) => /^(1\d|20)\d\d$/.test(value)) >= 0.9,
  );
}

/** In a list of people, a "title" that recurs is their job. */
function holdsJobTitles({ label, role }: Column, columns: Column[]): boolean {
  const listsPeople = columns.some((one) => namePartOf(one.label) || (one.role === 'person' && isNearlyUnique(one)));
  return /^title$/i.test(label) && role === 'name' && listsPeople;
}

function isNearlyUnique({ counts, filled }: Column): boolean {
  return counts.size > 0.8 * filled;
}

/** A first name and a surname are one person. */
function joinNameParts(columns: Column[]): void {
  for (const last of columns) {
    const { part, whose } = namePartOf(last.label) ?? {};
    if (part !== 'last') continue;
    const first = columns.find(
      ({ label }) => namePartOf(label)?.part === 'first' && namePartOf(label)?.whose === whose,
    );
    if (!first || [first, last].some(({ chosen = 'person' }) => chosen !== 'person')) continue;
    retake(first, 'person', `it holds the first names for "${last.label}"`);
    first.type = undefined;
    retake(last, 'person', 'its name says that it holds surnames');
    Object.assign(last, { type: 'Person', with: { firstName: first.path } });
  }
}

/** Columns that hold the same names, as an origin and a destination do, must give the same entities. */
function shareTypes(columns: Column[], records: FileRecord[]): void {
  const ownTyped = columns.filter(({ role }) => role === 'name');
  for (const [at, one] of ownTyped.entries()) {
    for (const other of ownTyped.slice(at + 1, at + MOST_ENTITY_COLUMNS)) {
      const [fewer, more] = [one.counts, other.counts].sort((a, b) => a.size - b.size);
      if (shareOf([...(fewer?.keys() ?? [])], (value) => more?.has(value) ?? false) < 0.6) continue;
      if (headWordOf(one.label) !== headWordOf(other.label) && areLevels(one, other, records)) continue;
      const common = wordsOfName(one.type ?? '').filter((word) => wordsOfName(other.label).includes(word));
      const arePlaces = [one, other].every(({ label }) => meaningOf(label) === 'place');
      const type = common.length > 0 ? typeNamedBy(common.join(' ')) : arePlaces ? 'Location' : one.type;
      for (const column of ownTyped.filter((each) => each.type === one.type || each === other)) column.type = type;
    }
  }
}

/** A category and its subcategory share names too, but in the same rows, where the category is not divided. */
function areLevels(one: Column, other: Column, records: FileRecord[]): boolean {
  const pairs = records.map(({ metadata }) => [one, other].map(({ path }) => firstValueAt(metadata, path)));
  const differing = pairs.filter(([first, second]) => first !== second);
  const [firsts, seconds] = [0, 1].map((side) => new Set(differing.map((pair) => pair[side])));
  const shared = [...one.counts.keys()].filter((value) => other.counts.has(value));
  return shareOf(shared, (value) => Boolean(firsts?.has(value) && seconds?.has(value))) < 0.5;
}

/** Tells each column of places which others say where it is: "billing city" goes with "billing state". */
function qualifyPlaces(columns: Column[], lat?: Column, lon?: Column): void {
  const ofType = (type: string): Column[] => columns.filter((column) => column.type === type && !column.separator);
  const whose = ({ label }: Column): string =>
    wordsOfName(label)
      .filter((word) => word !== headWordOf(label) && !/^(name|code)$/.test(word))
      .join(' ');
  const beside = (column: Column, type: string): string[] | undefined =>
    ofType(type).find((other) => whose(other) === whose(column))?.path;
  for (const region of ofType('ProvinceOrState')) region.with = { country: beside(region, 'Country') };
  const cities = ofType('City');
  for (const city of cities) {
    const position = cities.length === 1 && lat && lon && { lat: lat.path, lon: lon.path };
    city.with = { stateProvince: beside(city, 'ProvinceOrState'), country: beside(city, 'Country'), ...position };
  }
}

/** How much a column's entity says about its row. People and organisations say most, and then names that vary most. */
function tellingness({ role, counts }: Column): number {
  const weight = role === 'person' ? 8 : role === 'organization' ? 4 : role === 'pattern' ? 0.5 : 1;
  return weight * counts.size;
}

function titleColumns(columns: Column[], rows: number, named?: Column, date?: Column): Column[] {
  const chosen = columns.filter((column) => column.chosen === 'title');
  if (chosen.length > 0) return chosen;
  const usable = columns.filter(({ filled, path }) => filled >= 0.7 * rows && !isFirstName(path, columns));
  if (named && !named.type && named.counts.size > 0.5 * named.filled) return [named];
  const names = usable.filter(({ role, type }) => (type ? role !== 'pattern' : role === 'text' || role === 'title'));
  const identifying = [named, ...names].find((one) => one && isNearlyUnique(one) && one.filled >= 0.7 * rows);
  // In a short table every column is nearly unique, and a dated row is an event that one name does not describe.
  if (identifying && (identifying === named || !date || rows >= 50)) return [identifying];

  const others = names.length > 0 ? names : usable.filter(({ type }) => type);
  const varying = others.filter(({ counts }) => counts.size > 1);
  const best = (varying.length > 0 ? varying : others)
    .toSorted((a, b) => Number(b === named) - Number(a === named) || tellingness(b) - tellingness(a))
    .slice(0, TITLE_PARTS - 1);
  const parts = columns.filter((column) => best.includes(column));
  const prose = usable.find(({ role }) => role === 'prose');
  if (parts.length === 0 && prose) return [prose];
  const id = usable.find((column) => column.role === 'id' && isNearlyUnique(column));
  const combinations = parts.reduce((count, { counts }) => count * counts.size, 1);
  if (date && parts.length > 0) {
    // Figures are often given for each name and date several times over, such as for men and for women.
    const isRepeated = parts.length === 1 && combinations * date.counts.size < 0.8 * rows;
    const divider = usable.find(({ role, counts }) => isRepeated && role === 'flag' && counts.size > 1);
    return [...parts, ...(divider ? [divider] : []), date];
  }
  if (!id && parts.length > 1 && combinations >= rows) return parts;
  // The names do not tell the rows apart, so an id or the first values do, each after its column's name.
  const values = usable
    .filter((one) => one !== date && !parts.includes(one) && one !== prose && one.counts.size > 1)
    .sort((a, b) => Number(a.role === 'id') - Number(b.role === 'id'));
  return [...parts, ...(date ? [date] : []), ...(id ? [id] : values)].slice(0, TITLE_PARTS);
}

function isFirstName(path: string[], columns: Column[]): boolean {
  return columns.some((column) => column.with?.firstName === path);
}

/** Prose first, then names, and then as many of the other columns as there is room for. */
function descriptionColumns(columns: Column[], title: Column[]): Column[] {
  const isCutInTitle = ({ role, label }: Column): boolean => role === 'prose' && meaningOf(label) === 'prose';
  const shown = columns.filter(({ role, path }) => role !== 'position' && !isFirstName(path, columns));
  const rest = shown.filter((column) => !title.includes(column) || isCutInTitle(column));
  const rank = ({ role, type }: Column): number => (role === 'prose' ? 0 : type ? 1 : role === 'id' ? 3 : 2);
  return (rest.length > 0 ? rest : shown).toSorted((a, b) => rank(a) - rank(b)).slice(0, DESCRIPTION_PARTS);
}

/** `ranked` has the columns of entities, the most telling first. The chief ones are linked in the table's order. */
function linksBetween(ranked: Column[], columns: Column[]): [string, string][] {
  const chief = columns.filter((column) => ranked.slice(0, FULLY_LINKED).includes(column));
  const pairs = chief.flatMap((one, at) => chief.slice(at + 1).map((other) => [one, other]));
  const fullest = Math.max(...chief.map(({ filled }) => filled));
  const hub = ranked.find(({ filled }) => filled >= 0.9 * fullest);
  const spokes = ranked
    .slice(FULLY_LINKED)
    .filter(({ role }, at) => role !== 'name' || FULLY_LINKED + at < MOST_LINKED)
    .map((other) => [hub, other]);
  return [...pairs, ...spokes].map(([one, other]) => [one?.label ?? '', other?.label ?? '']);
}
