import type { Json } from '../../model/document.js';

/** A script's result as a metadata field: an array's members, without nulls, and with every scalar as a string. */
export function asMetadata(result: Json): Json[] {
  return [asText(result) ?? []].flat();
}

function asText(value: Json): Json {
  if (typeof value !== 'object') return String(value);
  if (value === null) return null;
  if (Array.isArray(value)) return value.filter((member) => member !== null).map(asText);
  const present = Object.entries(value).filter(([, member]) => member !== null);
  return Object.fromEntries(present.map(([key, member]) => [key, asText(member)]));
}
