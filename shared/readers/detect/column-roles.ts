// Decides what one column holds, from its name and its cells. The cheap tests come first, so that a table of numbers
// loads neither the gazetteer nor the model of names.

import type { Located } from '../../engines/gazetteer.js';
import { type NameEvidence, shareOf, weighNames, weighPlaces } from '../../engines/name-evidence.js';
import { findPatterns } from '../../engines/patterns.js';
import { PLACE_TYPES } from '../../engines/places.js';
import { isPlaceholder } from '../../engines/standard-names.js';
import { type CellType, readCell, typeOfColumn } from '../../model/cells.js';
import type { ChosenColumn, ColumnChoice, ColumnRole } from '../../model/table.js';
import { headWordOf, type Meaning, meaningOf, typeNamedBy } from './column-names.js';

/** How many of a column's distinct values are examined, and how much of each. */
const [VALUES_JUDGED, CHARS_JUDGED] = [200, 500];
/** With fewer cells than this, names have had little chance to repeat. */
const FEW_CELLS = 20;
const LONGEST_NAME = 100;

const YES_OR_NO = /^(y|n|yes|no|t|f|true|false|on|off|ja|nein|oui|non|si)$/i;
const DEGREE = /^(very )?(low|medium|moderate|normal|high|critical|small|large|minor|major|good|fair|poor|bad)$/i;
const CALENDAR_WORD =
  /^((mon|tues?|wed(nes)?|thu(rs)?|fri|sat(ur)?|sun)(day)?|jan(uary)?|feb(ruary)?|mar(ch)?|apr(il)?|may|june?|july?|aug(ust)?|sep(t|tember)?|oct(ober)?|(nov|dec)(ember)?|q[1-4])$/i;
/** Such as `12 kg`, `10:30`, `<5` and `18 to 24`. */
const QUANTITY = /^[<>≤≥~+$€£-]{0,2} ?\d[\d.,:/ %+$–-]*(?:(?:to|and|or) [\w$,.]+|[\p{L}°/²³]{1,7})?$/u;
const STREET_ADDRESS = /^\d+\w? \p{L}.* \p{L}|\p{L} \d+\w?(,|$)/u;
const FUNCTION_WORD = / (the|an?|of|to|in|on|at|and|for|with|from|by|is|was|were|has|had|it|not) /;
/** Such as `ml`, `mb_lg` and `,ci,us,`: small letters that are no word, or a list with no spaces in it. */
const PROGRAMS_CODE = /^([a-z]{1,2}|[b-df-hj-np-tv-xz_]+|[,;|]\S*[,;|]|[a-z\d_-]+(,[a-z\d_-]+){2,})$/;
/** Such as `NOT_FOUND`, `x86`, `readOnly` and `GET`. As the name of a user, a host or an airport, one is worth an entity. */
const IDENTIFIER = /^(\S*[_\d/]\S*|\p{Ll}+\p{Lu}\S*|\p{Lu}{1,4})$/u;
const SORT_OF_THING = /^(type|kind|class|mode|method|format|encoding|version|action|result|state)s?$/;
/** Words with no digit among them, in which a capital only starts a word. */
const WORDS = /^(?=.*\p{Ll}{3})\p{L}[\p{Ll}\p{M}]*([ '’.,&-]+\p{L}[\p{Ll}\p{M}]*)*\.?$/u;
const SCALE_MEANT: Partial<Record<Meaning, Located['scale']>> = {
  city: 'city',
  region: 'countrysubsidiary',
  country: 'country',
};

export type Judgement = Pick<ColumnChoice, 'role' | 'reason' | 'type' | 'separator' | 'countryCode'>;

interface Column {
  label: string;
  meaning?: Meaning;
  /** Distinct values, spread over the sample. */
  values: string[];
  distinct: number;
  filled: number;
}

/** `counts` has how often each value comes. `isWhole` tells that they are from the whole table. */
export function judgeColumn(label: string, counts: Map<string, number>, isWhole: boolean): Judgement {
  const whole = columnOf(label, counts);
  if (whole.distinct === 0) return { role: 'text', reason: 'its cells are empty' };
  const plain = asPattern(whole) ?? asValue(whole) ?? asProse(whole);
  if (plain) return plain;
  const separator = separatorOf(whole, counts);
  const column = separator ? columnOf(label, splitCounts(counts, separator)) : whole;
  const judgement = (separator && asPattern(column)) || asFlagOrId(column) || asNames(column, isWhole);
  return judgement.type && separator ? { ...judgement, separator } : judgement;
}

/** Whatever the cells look like, they still say how several names are separated, and which country places are in. */
export function columnChosenAs(role: ChosenColumn['role'], label: string, counts: Map<string, number>): Judgement {
  const reason = 'it was chosen';
  const column = columnOf(label, counts);
  const separator = separatorOf(column, counts);
  switch (role) {
    case 'person':
      return { role, reason, separator, type: 'Person' };
    case 'organization':
      return { role, reason, separator, type: 'Organization' };
    case 'name':
      return { role, reason, separator, type: typeNamedBy(label) };
    case 'city':
    case 'region':
    case 'country': {
      const scale = role === 'region' ? 'countrysubsidiary' : role;
      const { countryCode } = weighPlaces(column.values, scale);
      return { role: 'place', reason, separator, type: PLACE_TYPES[scale], countryCode };
    }
    default:
      return { role, reason };
  }
}

/** For a column whose role its format gives. Only its cells can tell which places, patterns or other names it holds. */
export function fixedJudgement(role: ColumnRole = 'text'): Judgement | undefined {
  if (role === 'place' || role === 'pattern' || role === 'name') return undefined;
  const type = role === 'person' ? 'Person' : role === 'organization' ? 'Organization' : undefined;
  return { role, type, reason: "the file's format says so" };
}

function columnOf(label: string, counts: Map<string, number>): Column {
  const all: string[] = [];
  let filled = 0;
  counts.forEach((count, value) => {
    if (isPlaceholder(value)) return;
    all.push(value);
    filled += count;
  });
  const step = Math.ceil(all.length / VALUES_JUDGED);
  const values = all.filter((_, at) => at % step === 0).map((value) => value.slice(0, CHARS_JUDGED));
  // Programs call the column that names each row `key` or `id`, whatever it holds.
  const holdsNames = /^(key|id|index)$/i.test(label) && shareOf(values, (value) => WORDS.test(value)) >= 0.8;
  return {
    label,
    meaning: holdsNames ? undefined : meaningOf(label),
    values,
    distinct: all.length,
    filled,
  };
}

const repeats = ({ distinct, filled }: Column): boolean => distinct <= (filled < 100 ? 0.8 : 0.6) * filled;
const mostly = ({ values }: Column, pattern: RegExp): boolean => shareOf(values, (value) => pattern.test(value)) >= 0.8;

function asPattern(column: Column): Judgement | undefined {
  const { values, meaning } = column;
  if (meaning === 'phone' && mostly(column, /^[+(\d][\d ().x/-]{6,}$/))
    return { role: 'pattern', type: 'PhoneNumber', reason: 'its name says that it holds phone numbers' };
  const types = values.slice(0, 30).map((value) => {
    const { entities, rest } = findPatterns(value);
    return rest.trim() === '¤' ? entities[0]?.type : undefined;
  });
  const type = types.find((one) => one && shareOf(types, (other) => other === one) >= 0.7);
  if (!type) return undefined;
  const identifiesRow = type === 'URL' ? !repeats(column) : type.endsWith('Hash') && meaning === 'id';
  if (identifiesRow) return { role: 'id', reason: 'each cell identifies its row' };
  return { role: 'pattern', type, reason: `its cells have the form of the type ${type}` };
}

function asValue(column: Column): Judgement | undefined {
  const tally: Partial<Record<CellType, number>> = {};
  for (const value of column.values) {
    const type = readCell(value)?.type ?? 'text';
    tally[type] = (tally[type] ?? 0) + 1;
  }
  const type = typeOfColumn(tally);
  if (type !== 'text' && column.meaning === 'id') return { role: 'id', reason: 'its name says that it holds ids' };
  if (type === 'code') return { role: 'id', reason: 'its cells are codes of digits' };
  if (type === 'date' || mostly(column, CALENDAR_WORD)) return { role: 'date', reason: 'its cells are dates' };
  if (type === 'number' || mostly(column, QUANTITY)) return { role: 'measure', reason: 'its cells are numbers' };
  return undefined;
}

function asProse({ label, values, meaning }: Column): Judgement | undefined {
  if (/\bname$/i.test(label)) return undefined;
  const wordCounts = values.map((value) => value.split(/\s+/).length);
  const meanWords = wordCounts.reduce((sum, count) => sum + count, 0) / values.length;
  const sentences = shareOf(values, (value) => FUNCTION_WORD.test(value) || /\p{Ll}{2}[.!?]$/u.test(value));
  const isProse = meaning === 'prose' ? meanWords >= 4 : meanWords >= 15 || (meanWords >= 7 && sentences >= 0.5);
  return isProse ? { role: 'prose', reason: 'its cells are sentences' } : undefined;
}

/** A comma also comes inside names, so it counts only if the parts recur far more than the cells do. */
function separatorOf(column: Column, counts: Map<string, number>): string | undefined {
  const shareWith = (mark: string): number => shareOf(column.values, (value) => value.includes(mark));
  const plain = [';', '|'].find((mark) => shareWith(mark) >= 0.15);
  if (plain || shareWith(',') < 0.3 || column.meaning === 'address') return plain;
  const parts = [...splitCounts(counts, ',').keys()];
  const lengths = new Set(column.values.map((value) => value.split(',').length));
  const areFullNames = column.meaning === 'person' && shareOf(parts, (part) => part.includes(' ')) >= 0.9;
  return areFullNames || (lengths.size > 2 && parts.length < column.distinct) ? ',' : undefined;
}

function splitCounts(counts: Map<string, number>, separator: string): Map<string, number> {
  const parts = new Map<string, number>();
  for (const [cell, count] of counts)
    for (const part of cell.split(separator)) parts.set(part.trim(), (parts.get(part.trim()) ?? 0) + count);
  return parts;
}

function asFlagOrId(column: Column): Judgement | undefined {
  const { meaning } = column;
  if (meaning === 'id') return { role: 'id', reason: 'its name says that it holds ids' };
  const isGraded = shareOf(column.values, (value) => DEGREE.test(value)) >= 0.6;
  if (meaning === 'flag' || isGraded || mostly(column, YES_OR_NO) || mostly(column, /^[A-Za-z][+-]?$/))
    return { role: 'flag', reason: 'it holds a state or a grade' };
  if (meaning === 'address' && shareOf(column.values, (value) => STREET_ADDRESS.test(value)) >= 0.4)
    return { role: 'pattern', type: 'Address', reason: 'its cells are street addresses' };
  if (!repeats(column) && mostly(column, /^\S*\d\S*$/))
    return { role: 'id', reason: 'its cells are codes that differ' };
  if (shareOf(column.values, (value) => value.length > LONGEST_NAME || /^[[{<]/.test(value)) > 0.2)
    return { role: 'text', reason: 'its cells are not names' };
  return undefined;
}

function asNames(column: Column, isWhole: boolean): Judgement {
  const evidence = weighNames(column.values);
  return asPlace(column, evidence) ?? asPersonOrOrganization(column, evidence) ?? asOwnType(column, evidence, isWhole);
}

function asPlace(column: Column, evidence: NameEvidence): Judgement | undefined {
  const { values, meaning, distinct } = column;
  const named = meaning && SCALE_MEANT[meaning];
  const place = (scale: Located['scale'], reason: string): Judgement => {
    const { countryCode } = weighPlaces(values, scale);
    return { role: 'place', type: PLACE_TYPES[scale], reason, countryCode };
  };
  if (named && weighPlaces(values, named).found >= (named === 'city' ? 0.2 : 0.5))
    return place(named, 'its name and its cells are those of places');

  const mayBePlace = named !== undefined || meaning === 'place' || meaning === 'locality';
  // Almost any two or three letters are the code of some country or state.
  const areCodes = mostly(column, /^\p{L}{2,3}$/u);
  const isWorthLookingUp =
    mayBePlace || (!meaning && distinct >= 2 && (areCodes ? distinct >= 10 : evidence.place >= 0.3));
  // Counties and islands often share their names with towns, and the gazetteer has only the towns.
  if (!isWorthLookingUp || (meaning === 'locality' && !/port|harbou?r/.test(headWordOf(column.label))))
    return undefined;
  const least = areCodes ? 0.9 : mayBePlace ? 0.6 : 0.75;
  const [best] = (['country', 'countrysubsidiary', 'city'] as const)
    .map((scale, order) => {
      const { found, wellKnown, countryCode } = weighPlaces(values, scale);
      // Many regions are named after their cities, so they are meant only if they are all in one country.
      const isDoubtful = scale === 'countrysubsidiary' && !countryCode;
      const share = mayBePlace && scale === 'city' ? (found + wellKnown) / 2 : wellKnown;
      return { scale, share: isDoubtful ? 0 : share, favour: order === 0 ? 0.1 : order === 2 ? 0.01 : 0 };
    })
    .filter(({ share }) => share >= least)
    .sort((a, b) => b.share + b.favour - a.share - a.favour);
  return best && place(best.scale, 'its cells are the names of places');
}

function asPersonOrOrganization(column: Column, evidence: NameEvidence): Judgement | undefined {
  const { meaning, distinct } = column;
  if (meaning !== undefined && !['person', 'organization', 'party'].includes(meaning)) return undefined;
  if (mostly(column, /^\S*[\d_]\S*$/)) return undefined;
  const asPerson = (reason: string): Judgement => ({ role: 'person', type: 'Person', reason });
  const asOrganization = (reason: string): Judgement => ({ role: 'organization', type: 'Organization', reason });

  if (evidence.legalForms >= 0.3) return asOrganization('its cells end as the names of companies do');
  // A team or a school may be a part of the user's own organisation, such as "Sales".
  if (
    meaning === 'organization' &&
    !(/^(team|school|business)$/.test(headWordOf(column.label)) && evidence.ordinary > 0.9)
  )
    return asOrganization('its name says that it holds organisations');
  const { person, organization } = evidence;
  if (meaning === 'person' && person >= 0.8 * organization && evidence.ordinary < 0.8)
    return asPerson('its name says that it holds people');
  const isHinted = meaning === 'party' || /^((full ?)?name|key|id)$/i.test(column.label);
  if (
    person >= (isHinted ? 0.42 : 0.55) &&
    (evidence.fullNames >= 0.7 || (meaning === 'party' && evidence.ordinary < 0.3))
  )
    return asPerson('its cells are the names of people');
  if (
    meaning
      ? organization >= 0.35
      : organization >= 0.55 && distinct >= 3 && evidence.ordinary < 0.6 && !mostly(column, /^\p{Lu}{1,5}$/u)
  )
    return asOrganization('its cells are the names of organisations');
  return undefined;
}

function asOwnType(column: Column, evidence: NameEvidence, isWhole: boolean): Judgement {
  const { label, meaning, distinct, filled } = column;
  if (meaning === 'prose') return { role: 'text', reason: 'its cells are short notes' };
  if (holdsProgramsCodes(column)) return { role: 'flag', reason: "its cells are a program's codes" };
  // The first rows of a sorted table may all have one value.
  if (distinct === 1 && filled > 1 && isWhole) return { role: 'flag', reason: 'it has only one value' };
  if (distinct <= 2 && filled > 2 * distinct && evidence.ordinary === 1 && (isWhole || distinct === 2))
    return { role: 'flag', reason: 'it has only two values' };
  const isLocality = meaning === 'locality' || meaning === 'city';
  if (repeats(column) || isLocality || (filled < FEW_CELLS && distinct < filled))
    return { role: isLocality ? 'place' : 'name', type: typeNamedBy(label), reason: 'its names recur' };
  if (mostly(column, /^[\p{Lu}\d._-]{1,6}$/u)) return { role: 'id', reason: 'its cells are codes that differ' };
  return { role: 'text', reason: 'its cells seldom recur' };
}

function holdsProgramsCodes(column: Column): boolean {
  if (column.meaning !== undefined && column.meaning !== 'region') return false;
  const namesSort = SORT_OF_THING.test(headWordOf(column.label));
  return shareOf(column.values, (value) => PROGRAMS_CODE.test(value) || (namesSort && IDENTIFIER.test(value))) >= 0.7;
}
