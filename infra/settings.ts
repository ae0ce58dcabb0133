import * as z from 'zod';
import { operatorFields } from '../shared/model/installation.js';
import { fields, listOf, numeric, parseStrictly, text } from '../shared/model/schema.js';

const whole = (least: number, most: number): z.ZodType<number> => numeric(z.number().int().min(least).max(most));

const search = fields({
  kind: z.enum(['domain', 'serverless', 'existing']).default('domain'),
  instanceType: text.default('t3.small.search'),
  instances: whole(1, 80).default(1),
  diskGiB: whole(10, 16_384).default(20),
  /** Plain HTTP is for an emulator's domain. */
  scheme: z.enum(['https', 'http']).default('https'),
  operators: listOf(text).default([]),
  url: z.url({ protocol: /^https?$/ }).optional(),
  arn: z
    .string()
    .regex(/^arn:[\w-]+:(es|aoss):/, 'must be the ARN of a domain or a collection')
    .optional(),
}).refine(
  ({ kind, url }) => (kind === 'existing') === (url !== undefined),
  'takes a url if, and only if, its kind is "existing"',
);

const settings = fields({
  name: z
    .string()
    .regex(/^[a-z][a-z\d-]{2,19}$/, 'must be 3 to 20 lower-case letters, digits or hyphens')
    .default('windrow'),
  search: search.prefault({}),
  harvesters: whole(2, 1000).default(8),
  shardMiB: numeric(z.number().positive()).default(16),
  buckets: listOf(text).default([]),
  requestsPerSecond: whole(1, 10_000).default(50),
  logDays: z.literal([1, 3, 7, 14, 30, 60, 90, 180, 365]).default(30),
  alarmEmail: z.email().optional(),
  ...operatorFields,
});

/** docs/deploying.md says what each one means. */
export type Settings = z.output<typeof settings>;

/** From cdk.json it is an object, and from `--context` it is JSON. */
export function parseDeploymentSettings(context: unknown = {}): Settings {
  const input = typeof context === 'string' ? JSON.parse(context) : context;
  return parseStrictly(fields({ windrow: settings }), { windrow: input }).windrow;
}
