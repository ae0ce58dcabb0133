import * as z from 'zod';
import { text } from '../model/schema.js';

/** What a schema accepts, as JSON Schema: with the quoted numbers and flags, and the lone items, that it lets pass. */
export function jsonSchemaOf(schema: z.ZodType): Record<string, unknown> {
  const { $schema: _, ...described } = z.toJSONSchema(schema, {
    io: 'input',
    unrepresentable: 'any',
    override({ jsonSchema, zodSchema, path }) {
      const { type, items } = jsonSchema;
      if (type === 'number' || type === 'integer' || type === 'boolean')
        Object.assign(jsonSchema, { type: [type, 'string'] });
      if (zodSchema === (text as unknown)) Object.assign(jsonSchema, { type: ['string', 'number', 'boolean'] });
      if (type === 'array' && items && path.at(-1) !== 'processingPipeline') {
        delete jsonSchema.type;
        delete jsonSchema.items;
        jsonSchema.anyOf = [{ type, items }, items as z.core.JSONSchema.JSONSchema];
      }
    },
  });
  return described;
}
