import { hash, randomBytes } from 'node:crypto';

export const SYSTEM_COMMUNITY = '4c927585d591d31d7b37097a';
const IDS_AT_ONCE = 32;

/** 24 hex digits that depend on the parts alone. Stored data relies on this never changing. */
export function derivedId(...parts: string[]): string {
  return hash('sha256', parts.join('\0')).slice(0, 24);
}

/** Derived, so that work which runs twice writes the same document twice and not two documents. */
export function documentId(communityId: string, sourceKey: string, url: string): string {
  return derivedId(communityId, sourceKey, url);
}

/** Which of `count` shards a key belongs to. Work under way relies on this not changing. */
export function shardOf(key: string, count: number): number {
  return Number.parseInt(hash('md5', key).slice(0, 8), 16) % count;
}

export function isId(text: string): boolean {
  return /^[\da-f]{24}$/.test(text);
}

/** Each write to the catalog takes an id, and asking for random bytes costs the same for one id as for many. */
let unusedDigits = '';

export function randomId(): string {
  unusedDigits ||= randomBytes(12 * IDS_AT_ONCE).toString('hex');
  const id = unusedDigits.slice(0, 24);
  unusedDigits = unusedDigits.slice(24);
  return id;
}

/** 192 random bits, in characters that need no escaping. */
export function newSecret(): string {
  return randomBytes(24).toString('base64url');
}
