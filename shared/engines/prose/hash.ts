// FNV-1a. The model's features are known by this hash, so after any change to it the model must be trained again.

export const EMPTY_HASH = 0x811c9dc5 | 0;

/** Carries a hash on over a text, or over a part of one. */
export function hashOn(earlier: number, text: string, start = 0, end = text.length): number {
  let hash = earlier;
  for (let at = start; at < end; at++) hash = Math.imul(hash ^ text.charCodeAt(at), 0x01000193);
  return hash;
}
