import * as z from 'zod';
import { DIMENSIONS, type Json } from '../model/document.js';
import { FetchFailed, InvalidInput } from '../model/errors.js';
import { LIMITS } from '../model/limits.js';
import { withoutUndefined } from '../model/objects.js';
import { fields, parseInput } from '../model/schema.js';
import { type Found, link, merged, newEntity } from './found.js';

const name = z.string().min(1).max(LIMITS.entityNameChars);

const reply = fields({
  entities: z.array(
    fields({
      name,
      type: name,
      actual_name: name.optional(),
      dimension: z.enum(DIMENSIONS).optional(),
      frequency: z.number().int().min(1).max(LIMITS.frequency).optional(),
      relevance: z.number().optional(),
      sentiment: z.number().optional(),
      geotag: fields({ lat: z.number().min(-90).max(90), lon: z.number().min(-180).max(180) }).optional(),
    }),
  ),
  associations: z
    .array(
      fields({
        entity1: name,
        verb: name,
        entity2: name,
        verb_category: name.optional(),
        assoc_type: z.enum(['Event', 'Fact']).default('Event'),
      }),
    )
    .default([]),
});

/** What a model server of the user's own answered. */
export function readModelReply(json: Json): Found {
  let value: z.output<typeof reply>;
  try {
    ({ value } = parseInput(reply, json));
  } catch (error) {
    throw error instanceof InvalidInput
      ? new FetchFailed(`the server's reply is not as expected: ${error.message.split('\n', 1)}`)
      : error;
  }
  const entities = merged(
    value.entities.map(({ name: own, type, ...more }) =>
      newEntity(own, type, withoutUndefined({ ...more, ontology_type: more.geotag && 'point' })),
    ),
  );
  const named = new Map(entities.map((entity) => [entity.disambiguated_name, entity]));
  const associations = value.associations.flatMap(({ entity1, entity2, verb, verb_category = verb, assoc_type }) => {
    const [subject, object] = [named.get(entity1), named.get(entity2)];
    return subject && object ? link(assoc_type, subject, verb, verb_category.toLowerCase(), object) : [];
  });
  const note =
    associations.length < value.associations.length
      ? 'associations between names that are not among the entities were left out'
      : undefined;
  return { entities, associations, note };
}
