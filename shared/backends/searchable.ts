import type { Association, Document, Json } from '../model/document.js';
import type { AssociationCount } from './search-index.js';

// What every index takes from a document, so that they all find and count the same things.

/** The values that text queries search besides the title, description and full text. */
export function otherValues({ metadata, entities = [], associations = [] }: Document): string[] {
  const values: string[] = [];
  if (metadata) collectScalars(metadata, values);
  for (const entity of entities) values.push(entity.disambiguated_name);
  for (const association of associations) values.push(association.verb_category);
  return values;
}

function collectScalars(value: Json, into: string[]): void {
  if (value === null) return;
  if (typeof value !== 'object') into.push(String(value));
  else for (const child of Object.values(value)) collectScalars(child, into);
}

/** Whether the `events` or `facts` aggregation counts it. */
export function isCounted({ assoc_type, entity1_index, entity2_index, geo_index }: Association): boolean {
  return assoc_type !== 'Summary' && [entity1_index, entity2_index, geo_index].filter(Boolean).length >= 2;
}

/** From entity 1, the verb category, entity 2 and the place, of which a missing one is empty. */
export function associationCount(
  [entity1, verb_category = '', entity2, geo]: string[],
  doccount: number,
): AssociationCount {
  return {
    ...(entity1 && { entity1_index: entity1 }),
    verb_category,
    ...(entity2 && { entity2_index: entity2 }),
    ...(geo && { geo_index: geo }),
    doccount,
  };
}
