import { z } from 'zod';
import { checkMayHarvest, readableCommunities } from '../../access/permissions.js';
import { type DryRun, dryRun } from '../../harvest/dry-run.js';
import { checkReach } from '../../harvest/locations/open.js';
import { parseDefinition } from '../../harvest/source/definition.js';
import { describeMessage } from '../../harvest/tally.js';
import { SYSTEM_COMMUNITY } from '../../model/ids.js';
import { LIMITS } from '../../model/limits.js';
import { fields, listOf, numeric, parseInput, text } from '../../model/schema.js';
import { renderDocument } from '../../query/render.js';
import { type Answer, isSet, type Route } from '../route.js';

/** Short of the 30 s that a gateway allows. */
const TEST_MILLIS = 20_000;

const request = fields({
  numReturn: numeric(z.number().int().min(1)).default(10),
  communityIds: listOf(text).default([]),
});

export const sourceTestRoute = {
  methods: ['POST'],
  paths: ['/config/source/test'],
  action: 'Test Source',
  async handle({ backends, directory, caller, parameters, body }) {
    const input = await body();
    const definition = parseDefinition(input).value;
    checkMayHarvest(caller, definition.file.url);
    checkReach(backends.installation, definition.file.url);
    const { numReturn, communityIds } = parseInput(request, {
      numReturn: parameters.get('numReturn'),
      communityIds: (input as { communityIds?: unknown }).communityIds,
    }).value;
    const [communityId = SYSTEM_COMMUNITY] = await readableCommunities(directory, caller, communityIds.join() || '*');
    const result = await dryRun(input, {
      communityId,
      limit: Math.min(numReturn, LIMITS.testDocuments),
      deadline: Date.now() + TEST_MILLIS,
      skipStoredIn: isSet(parameters, 'testUpdates') ? backends.documents : undefined,
    });
    return testAnswer(result, isSet(parameters, 'returnFullText'));
  },
} satisfies Route;

export function testAnswer(result: DryRun, fullText: boolean): Answer & Pick<DryRun, 'failures'> & { data: unknown[] } {
  const { documents, rejected, warnings, messages, failures, unreachable } = result;
  const log = [
    `Returned ${documents.length} documents${rejected > 0 ? `, and rejected ${rejected}` : ''}`,
    ...warnings,
    ...failures.map(({ url, reason }) => `${url}: ${reason}`),
    ...messages.map(describeMessage),
  ];
  const data = documents.map((document) => renderDocument(document, { fullText }));
  return { success: !unreachable, message: log.join('\n'), data, failures };
}
