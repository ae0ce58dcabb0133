import { createCipheriv, createDecipheriv, randomBytes } from 'node:crypto';
import type { Json, JsonObject } from '../model/document.js';
import { InvalidInput, WindrowError } from '../model/errors.js';
import { isObject } from '../model/objects.js';

const CIPHER = 'aes-256-gcm';

type KeySource = () => Promise<Uint8Array>;

/** Encrypts every field named `password`, at any depth. */
export function sealPasswords(definition: Json, secretKey: KeySource): Promise<Json> {
  return mapPasswords(definition, secretKey, (password, key) => {
    const nonce = randomBytes(12);
    const cipher = createCipheriv(CIPHER, key, nonce);
    const sealed = Buffer.concat([cipher.update(JSON.stringify(password)), cipher.final()]);
    return Buffer.concat([nonce, cipher.getAuthTag(), sealed]).toString('base64');
  });
}

export function openPasswords(definition: Json, secretKey: KeySource): Promise<Json> {
  return mapPasswords(definition, secretKey, (sealed, key) => {
    const bytes = Buffer.from(String(sealed), 'base64');
    try {
      const decipher = createDecipheriv(CIPHER, key, bytes.subarray(0, 12)).setAuthTag(bytes.subarray(12, 28));
      return JSON.parse(Buffer.concat([decipher.update(bytes.subarray(28)), decipher.final()]).toString());
    } catch {
      throw new WindrowError("the source's password was encrypted under another key: save the source again");
    }
  });
}

async function mapPasswords(
  definition: Json,
  secretKey: KeySource,
  change: (password: Json, key: Uint8Array) => Json,
): Promise<Json> {
  const json = JSON.stringify(definition);
  if (!json.includes('"password"')) return definition;
  const key = await secretKey();
  return JSON.parse(JSON.stringify(definition, (name, value) => (name === 'password' ? change(value, key) : value)));
}

/** What a password is read back as. */
const HIDDEN = '********';

export function hidePasswords(definition: Json): Json {
  return JSON.parse(JSON.stringify(definition, (name, value) => (name === 'password' ? HIDDEN : value)));
}

/**
 * Puts back the passwords that were hidden in `edited`, from `known`, in which they are open. A password is kept only for
 * the same user name and the same hosts, or an editor could have it sent to a server of their own.
 */
export function restorePasswords(edited: Json, known: Json = null): Json {
  const passwords = new Map<string, Json | undefined>();
  const placeOf = (name: string, { username }: JsonObject): string => JSON.stringify([name, username]);
  const hasPassword = (value: unknown): value is JsonObject => isObject(value) && value.password !== undefined;
  if (hostsIn(edited) === hostsIn(known)) {
    JSON.stringify(known, (name, value) => {
      if (hasPassword(value)) passwords.set(placeOf(name, value), value.password);
      return value;
    });
  }
  return JSON.parse(
    JSON.stringify(edited, (name, value) => {
      if (!hasPassword(value) || value.password !== HIDDEN) return value;
      const password = passwords.get(placeOf(name, value));
      if (password !== undefined) return { ...value, password };
      throw new InvalidInput(
        `${name}.password: give it again, since it is not kept when the user name or a host changes`,
      );
    }),
  );
}

function hostsIn(definition: Json): string {
  const hosts = new Set<string>();
  JSON.stringify(isObject(definition) ? definition.processingPipeline : null, (name, value) => {
    if (/^(url|hostname|port|proxyOverride)$/.test(name))
      hosts.add(/^[^/]*(\/\/[^/]*)?/.exec(String(value))?.[0] ?? '');
    return value;
  });
  return [...hosts].sort().join(' ');
}
