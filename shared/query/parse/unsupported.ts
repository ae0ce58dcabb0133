import { z } from 'zod';
import { NOT_SUPPORTED } from '../../model/errors.js';
import { isObject } from '../../model/objects.js';
import { fields, text } from '../../model/schema.js';

// Clients send every option that they know, most of them switched off. Only one that is in use is refused.

function isBlank(value: unknown): boolean {
  if (typeof value === 'object' && value !== null) return Object.values(value).every(isBlank);
  return /^(false)?$/i.test(String(value ?? ''));
}

/** A 0 switches an option off, but inside one it is a value, such as a weight or the end of a range. */
function isOff(value: unknown): boolean {
  return value === 0 || value === '0' || isBlank(value);
}

export const unsupported = z.unknown().refine(isOff, NOT_SUPPORTED).optional();

/** A raw clause may say everything in its keys, as `{"match_all": {}}` does. */
export const unsupportedClause = z
  .unknown()
  .refine((value) => (isObject(value) ? Object.keys(value).length === 0 : isOff(value)), NOT_SUPPORTED)
  .optional();

export const unsupportedMoments = fields({
  entityList: unsupported,
  geoNumReturn: unsupported,
  // Here 0 asks for all of them.
  associationsNumReturn: z.unknown().refine(isBlank, NOT_SUPPORTED).optional(),
}).optional();

/** Either value has a default, so it takes an empty one to switch the block off. */
export const unsupportedTimeProximity = fields({ time: text.optional(), decay: text.optional() })
  .refine(({ time, decay }) => time === '' || decay === '' || !(time || decay), NOT_SUPPORTED)
  .optional();

export const unsupportedGeoProximity = fields({ ll: text.optional(), decay: text.optional() })
  .refine(({ ll, decay }) => !(ll && decay), NOT_SUPPORTED)
  .optional();
