import * as z from 'zod';
import { jsonSchemaOf } from './json-schema.js';
import type { Method, Route } from './route.js';

const SEGMENT = /:(\w+)(\{.*?\})?/g;

const envelope = z.looseObject({
  response: z.object({ action: z.string(), success: z.boolean(), message: z.string(), time: z.number() }),
  data: z.unknown().optional(),
});

const COMPONENTS = {
  securitySchemes: {
    key: { type: 'http', scheme: 'bearer' },
    login: { type: 'apiKey', in: 'cookie', name: 'infinitecookie' },
  },
  responses: {
    Envelope: {
      description: 'The outcome in `response`, and any result beside it',
      content: { 'application/json': { schema: z.toJSONSchema(envelope, { target: 'openapi-3.0' }) } },
    },
  },
};

/** An OpenAPI 3.1 description, made from what the routes themselves declare and check. */
export function describeApi(routes: Route[]): object {
  const paths: Record<string, Record<string, object>> = {};
  const schemas = new Map<z.ZodType, string>();
  for (const route of routes) {
    const { body, action } = route;
    if (body && !schemas.has(body)) schemas.set(body, `${action.replace(/\W/g, '')}${schemas.size + 1}`);
    for (const path of route.paths) {
      const template = path.replace(SEGMENT, '{$1}');
      paths[template] ??= {};
      for (const method of route.methods)
        paths[template][method.toLowerCase()] ??= operationOf(route, method, path, body && schemas.get(body));
    }
  }
  const described = [...schemas].map(([schema, name]) => {
    const json = JSON.stringify(jsonSchemaOf(schema)).replaceAll('"$ref":"#', `"$ref":"#/components/schemas/${name}`);
    return [name, JSON.parse(json)];
  });
  return {
    openapi: '3.1.0',
    info: { title: 'Windrow', version: '1' },
    servers: [{ url: '/api' }],
    security: [{ key: [] }, { login: [] }],
    paths,
    components: { ...COMPONENTS, schemas: Object.fromEntries(described) },
  };
}

function operationOf(route: Route, method: Method, path: string, bodyName?: string): object {
  const inPath = [...path.matchAll(SEGMENT)].map(([, name]) => ({
    name,
    in: 'path',
    required: true,
    schema: { type: 'string' },
  }));
  const inQuery = Object.entries(route.query ?? {}).map(([name, schema]) => ({
    name,
    in: 'query',
    required: !z.safeParse(schema, undefined).success,
    schema: jsonSchemaOf(schema as z.ZodType),
  }));
  const content = {
    ...(bodyName && { 'application/json': { schema: { $ref: `#/components/schemas/${bodyName}` } } }),
    ...(route.takesBytes && { '*/*': {} }),
  };
  const reply = { $ref: '#/components/responses/Envelope' };
  return {
    tags: [
      path
        .split('/')
        .slice(1, /^\/(social|config|knowledge)/.test(path) ? 3 : 2)
        .join(' '),
    ],
    summary: route.summary,
    security: route.isOpen ? [] : undefined,
    parameters: [...inPath, ...inQuery],
    requestBody: method !== 'GET' && Object.keys(content).length > 0 ? { content } : undefined,
    responses: { 200: reply, default: reply },
  };
}
