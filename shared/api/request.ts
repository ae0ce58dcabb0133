import type { Context } from 'hono';
import { getCookie } from 'hono/cookie';
import type { Json } from '../model/document.js';
import { TooLarge } from '../model/errors.js';
import { parseJsonBytes } from '../model/json.js';
import { LIMITS } from '../model/limits.js';

/** The path to route on, still encoded: without `/api` or a final slash, and with `$name` segments filled in. */
export function routablePath(request: Request): string {
  const { pathname, searchParams } = new URL(request.url);
  return pathname.replace(/^\/api(?=\/)|(?<=.)\/$/g, '').replace(/(?<=\/)(?:\$|%24)(\w+)(?=\/|$)/g, (segment, name) => {
    const value = searchParams.get(name);
    return value === null ? segment : encodeURIComponent(value);
  });
}

export function apiKeyOf(context: Context): string | undefined {
  return (
    context.req.query('infinite_api_key') ??
    context.req.header('inf_token') ??
    /^Bearer +(.+)/i.exec(context.req.header('authorization') ?? '')?.[1] ??
    /^api:(.+)/.exec(getCookie(context, 'infinitecookie') ?? '')?.[1]
  );
}

export async function readJsonBody(request: Request): Promise<Json | undefined> {
  const tooLarge = (): Error => new TooLarge(`the request body is over the limit of ${LIMITS.requestBytes} bytes`);
  if (Number(request.headers.get('content-length')) > LIMITS.requestBytes) throw tooLarge();
  const chunks: Uint8Array[] = [];
  let size = 0;
  for await (const chunk of request.body ?? []) {
    size += chunk.length;
    if (size > LIMITS.requestBytes) throw tooLarge();
    chunks.push(chunk);
  }
  return size === 0 ? undefined : parseJsonBytes(Buffer.concat(chunks), 'the request body');
}
