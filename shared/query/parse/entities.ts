import { InvalidInput } from '../../model/errors.js';
import { fold, splitIndex } from '../../model/words.js';
import type { Aliases } from '../aliases.js';
import type { SubTerm } from './schema.js';

/** What a query is parsed against. */
export interface Setting {
  now: number;
  aliases: Aliases;
  /** The actual names, folded, that documents give an entity. */
  actualNames(index: string): string[];
}

/** An entity that a term asks for, with its aliases. Lacking a name or a type, it is any of the other. */
export interface WantedEntity {
  name?: string;
  type?: string;
  indexes: string[];
  /** Text that does as well as the entity itself. */
  phrases: string[];
  actualNames: string[];
  summary: string;
}

export function wantedEntity(term: SubTerm, path: string, { aliases, actualNames }: Setting): WantedEntity | undefined {
  const { entity, entityValue, entityType, entityOpt } = term;
  const isByIndex = entity && !(entityValue && entityType);
  if (isByIndex && !/.\/[^/]+$/s.test(entity)) throw new InvalidInput(`${path}.entity: must be name/type`);
  const parts = isByIndex ? splitIndex(entity) : { name: entityValue, type: entityType };
  const [name, type] = [parts.name, parts.type].map((part) => (part ? fold(part) : undefined));
  if (!name && !type) return undefined;
  const summary = `"${name ?? '*'}/${type ?? '*'}"`;
  if (!name || !type) return { name, type, indexes: [], phrases: [], actualNames: [], summary };

  const index = `${name}/${type}`;
  const { indexes, phrases } = aliases.widen(index);
  const names = entityOpt?.rawText ? indexes.map((each) => splitIndex(each).name) : type === 'keyword' ? [name] : [];
  return {
    name,
    type,
    indexes,
    phrases: [...new Set([...names, ...phrases])],
    actualNames: entityOpt?.expandAlias ? actualNames(index) : [],
    summary,
  };
}
