import { type Association, dimensionOfType, type Entity } from '../model/document.js';
import { entityIndex } from '../model/words.js';

/** What an engine finds in one document. */
export interface Found {
  entities: Entity[];
  associations?: Association[];
  /** For the run's messages. */
  note?: string;
}

export function newEntity(name: string, type: string, fields: Partial<Entity> = {}): Entity {
  const own = {
    disambiguated_name: name,
    actual_name: name,
    type,
    dimension: dimensionOfType(type),
    frequency: 1,
    relevance: 0,
  };
  return { index: entityIndex(name, type), ...own, ...fields };
}

/** One for each index, with the frequencies added up. The first gives the other fields. */
export function merged(entities: Entity[]): Entity[] {
  const byIndex = new Map<string, Entity>();
  for (const entity of entities) {
    const known = byIndex.get(entity.index);
    if (known) known.frequency += entity.frequency;
    else byIndex.set(entity.index, { ...entity });
  }
  return [...byIndex.values()];
}

export function link(
  type: Association['assoc_type'],
  subject: Entity,
  verb: string,
  verb_category: string,
  object: Entity,
): Association {
  const [entity1, entity2] = [subject.disambiguated_name, object.disambiguated_name];
  return {
    assoc_type: type,
    entity1,
    entity1_index: subject.index,
    verb,
    verb_category,
    entity2,
    entity2_index: object.index,
  };
}
