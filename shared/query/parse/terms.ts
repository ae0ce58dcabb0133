import { isoSeconds } from '../../model/dates.js';
import { InvalidInput } from '../../model/errors.js';
import { fold, splitIndex } from '../../model/words.js';
import { at, type Clause, combine, phraseClause, unscored } from './clause.js';
import { parseFreeText } from './ftext.js';
import type { Described } from './logic.js';
import type { Term } from './schema.js';
import { endingNow, periodBetween, readMoment } from './times.js';

const PARTS = [exactText, freeText, entity, time];

/** All the parts of one term must hold. */
export function parseTerm(term: Term, path: string, now: number): Described {
  const parts = PARTS.flatMap((part) => part(term, path, now) ?? []);
  if (parts.length === 0) throw new InvalidInput(`${path}: the term is empty`);
  const clauses = parts.map(({ clause }) => clause);
  return { clause: combine('and', clauses), summary: `(${parts.map(({ summary }) => `(${summary})`).join(' AND ')})` };
}

function phraseOrNothing(text: string): Clause {
  return phraseClause(text) ?? unscored({ kind: 'none' });
}

function exactText({ etext }: Term, path: string): Described | undefined {
  if (!etext?.trim()) return undefined;
  if (etext.trim() === '*') return { clause: unscored({ kind: 'all' }), summary: '*' };
  return { clause: at(`${path}.etext`, () => phraseOrNothing(etext)), summary: `"${etext}"` };
}

function freeText({ ftext }: Term, path: string): Described | undefined {
  return ftext?.trim() ? { clause: at(`${path}.ftext`, () => parseFreeText(ftext)), summary: ftext } : undefined;
}

function entity({ entity: index, entityValue, entityType, entityOpt }: Term, path: string): Described | undefined {
  const isByIndex = index && !(entityValue && entityType);
  if (isByIndex && !/.\/[^/]+$/s.test(index)) throw new InvalidInput(`${path}.entity: must be name/type`);
  const parts = isByIndex ? splitIndex(index) : { name: entityValue, type: entityType };
  const [name, type] = [parts.name, parts.type].map((part) => (part ? fold(part) : undefined));
  if (!name && !type) return undefined;
  const alternatives = [unscored({ kind: 'entity', name, type })];
  if (name && type && (entityOpt?.rawText || type === 'keyword')) alternatives.push(phraseOrNothing(name));
  return { clause: combine('or', alternatives), summary: `entities.index:"${name ?? '*'}/${type ?? '*'}"` };
}

function time({ time: range, entityOpt }: Term, path: string, now: number): Described | undefined {
  if (!range) return undefined;
  const [min, max] = (['min', 'max'] as const).map((end) =>
    at(`${path}.time.${end}`, () => readMoment(range[end], now)),
  );
  const period = entityOpt?.lockDate ? endingNow(periodBetween(min, max), now) : periodBetween(min, max);
  const shown = (end?: number): string => (end === undefined || Math.abs(end) > 8e15 ? '*' : isoSeconds(end));
  const summary = `publishedDate:[${shown(period.from)} TO ${shown(period.to)}]`;
  return { clause: unscored({ kind: 'published', ...period }), summary };
}
