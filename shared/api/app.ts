import { type Context, Hono } from 'hono';
import { cors } from 'hono/cors';
import { authenticate } from '../access/api-keys.js';
import { Directory } from '../access/directory.js';
import type { Backends } from '../backends/ports.js';
import { Forbidden, InvalidInput, NotFound, NotLoggedIn, TooLarge } from '../model/errors.js';
import { describeFailure, type Envelope, envelop } from './envelope.js';
import { apiKeyOf, readJsonBody, routablePath } from './request.js';
import type { Route } from './route.js';

const STATUSES = [
  [TooLarge, 413],
  [InvalidInput, 400],
  [NotLoggedIn, 401],
  [Forbidden, 403],
  [NotFound, 404],
] as const;

type Status = 200 | (typeof STATUSES)[number][1] | 500;

export interface ApiOptions {
  backends: Backends;
  routes: Route[];
  /** Gets the errors that are not the caller's doing. The caller is told only that there was one. */
  onError(error: unknown): void;
}

export function createApi({ backends, routes, onError }: ApiOptions): Hono {
  const directory = new Directory(backends.catalog);

  async function answer(route: Route, context: Context): Promise<Response> {
    const started = performance.now();
    try {
      const result = await route.handle({
        backends,
        directory,
        caller: await authenticate(directory, apiKeyOf(context)),
        path: context.req.param(),
        parameters: new URL(context.req.url).searchParams,
        body: () => readJsonBody(context.req.raw),
      });
      return reply(context, envelop(route.action, result, started), 200);
    } catch (thrown) {
      const status = STATUSES.find(([kind]) => thrown instanceof kind)?.[1] ?? 500;
      if (status === 500) onError(thrown);
      const error = status === 500 ? new Error('an internal error, which is in the log') : (thrown as Error);
      return reply(context, describeFailure(route, error, started), status);
    }
  }

  const app = new Hono({ getPath: routablePath });
  // Without `credentials`, a page on another origin can use a key that it holds, but never the user's cookie.
  app.use(cors());
  for (const route of routes) app.on(route.methods, route.paths, (context) => answer(route, context));
  app.notFound((context) => {
    const message = `No such route for ${context.req.method}`;
    return reply(context, envelop('Route Lookup', { success: false, message }, performance.now()), 404);
  });
  return app;
}

function reply(context: Context, body: Envelope, status: Status): Response {
  const isLegacy = status < 500 && context.req.header('x-windrow-status')?.toLowerCase() === 'legacy';
  return context.json(body, isLegacy ? 200 : status, {
    'cache-control': 'no-store',
    'x-content-type-options': 'nosniff',
  });
}
