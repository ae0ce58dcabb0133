import { z } from 'zod';
import { InvalidInput, messageOf, NOT_SUPPORTED } from '../../model/errors.js';
import { javaRegex } from '../../model/java-regex.js';
import { fields, flag, listOf, numeric, type Parsed, parseInput, text, unsupported } from '../../model/schema.js';
import { elementFields } from '../../pipeline/definition.js';
import { readerFields } from '../readers/reader.js';

const pathPattern = text.transform((pattern, context) => {
  try {
    return pattern === '' ? undefined : javaRegex(pattern, { ignoreCase: true, whole: true });
  } catch (error) {
    context.addIssue(messageOf(error));
    return z.NEVER;
  }
});

const fileFields = {
  url: text.refine(
    (url) => /^(file:\/|s3:\/\/[^/]|upload:)/i.test(url),
    'must start with file:/, s3://bucket or upload:',
  ),
  username: text.optional(),
  password: text.optional(),
  domain: text.optional(),
  pathInclude: pathPattern.optional(),
  pathExclude: pathPattern.optional(),
  maxDepth: numeric(z.number().int().min(1).max(100)).default(5),
  mode: text
    .transform((mode) => mode.toLowerCase().replace(/^managed$/, 'normal'))
    .pipe(z.enum(['normal', 'streaming']))
    .default('normal'),
  renameAfterParse: text.optional(),
  XmlSourceName: text.default(''),
  ...readerFields,
};

const file = fields(fileFields, (name) =>
  /^xml/i.test(name) ? Object.keys(fileFields).find((known) => known.toLowerCase() === name.toLowerCase()) : undefined,
);

const harvest = fields({
  searchCycle_secs: numeric().optional(),
  duplicateExistingUrls: flag.refine(Boolean, `false ${NOT_SUPPORTED}`).optional(),
  distributionFactor: numeric().optional(),
  maxDocs_perCycle: unsupported,
  throttleDocs_perCycle: unsupported,
  maxDocs_global: unsupported,
  timeToLive_days: unsupported,
});

const EXTRACTORS_TO_COME = ['feed', 'web', 'database', 'links'];
const FOREIGN_EXTRACTORS = ['logstash', 'nosql', 'federatedQuery', 'postProcessing', 'data_bucket', 'analytic_thread'];

const element = fields({
  ...each([...EXTRACTORS_TO_COME, ...FOREIGN_EXTRACTORS], unsupported),
  ...elementFields,
  file: file.optional(),
  harvest: harvest.optional(),
});

/** Written by the server, or Infinit.e's bookkeeping: kept as given, with no effect. */
const CARRIED = `$schema _id created modified ownerId communityIds isPublic isApproved harvestBadSource extractType harvest url
  shah256Hash templateProcessingFlow distributionFactor highestDistributionFactorStored federatedQueryCommunityIds`;

const filled = text.refine((value) => value.trim() !== '', 'must not be empty');

export const sourceSchema = fields({
  ...each(CARRIED.split(/\s+/), z.unknown().optional()),
  key: filled
    .refine((key) => /^[^\p{Cc}\p{Cs}]{1,200}$/u.test(key), 'must be at most 200 printable characters')
    .optional(),
  title: filled,
  mediaType: filled,
  description: text.optional(),
  author: text.optional(),
  tags: listOf(text).optional(),
  appendTagsToDocs: flag.optional(),
  searchCycle_secs: numeric().optional(),
  searchIndexFilter: unsupported,
  processingPipeline: z.array(element),
});

function each<Schema>(names: string[], schema: Schema): Record<never, Schema> {
  return Object.fromEntries(names.map((name) => [name, schema]));
}

export type FileSettings = z.output<typeof file>;

export type Definition = z.output<typeof sourceSchema> & { file: FileSettings };

/** Checks all but the scripts, which `compileSource` checks by compiling them. */
export function parseDefinition(input: unknown): Parsed<Definition> {
  const { value, warnings } = parseInput(sourceSchema, input);
  const [extractor, second] = value.processingPipeline.flatMap(({ file }, at) =>
    file ? { file, path: `processingPipeline[${at}].file` } : [],
  );
  if (!extractor) {
    throw new InvalidInput(
      ['processingPipeline: needs an extractor, such as {"file": {"url": ...}}', ...warnings].join('\n'),
    );
  }
  if (second) throw new InvalidInput(`${second.path}: a source has one extractor, and ${extractor.path} is the first`);
  const { type = '', XmlAttributePrefix: marks = '' } = extractor.file;
  if (/sv$/i.test(type) && (marks.length > 3 || marks[0] === (marks[1] ?? '"'))) {
    throw new InvalidInput(
      `${extractor.path}.XmlAttributePrefix: must be a separator, then at most a quote and an escape`,
    );
  }
  return { value: { ...value, file: extractor.file }, warnings };
}
