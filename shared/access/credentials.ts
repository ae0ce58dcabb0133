import { createCipheriv, createDecipheriv, randomBytes } from 'node:crypto';
import type { Json } from '../model/document.js';
import { WindrowError } from '../model/errors.js';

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
