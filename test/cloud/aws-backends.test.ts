import { randomBytes } from 'node:crypto';
import { CreateEmailIdentityCommand, SESv2Client } from '@aws-sdk/client-sesv2';
import { describe, expect, test } from 'vitest';
import { mailerFrom } from '../../shared/backends/aws/mail.js';
import { blobsContract } from '../backends/contracts/blobs.js';
import { catalogContract } from '../backends/contracts/catalog.js';
import { documentStoreContract } from '../backends/contracts/document-store.js';
import { workQueueContract } from '../backends/contracts/work-queue.js';
import { entryOf, makeDocument } from '../support/backends.js';
import { awsBackends, bucketAt } from './aws.js';

describe('DynamoDB catalog', () => catalogContract(awsBackends));
describe('DynamoDB document store', () => documentStoreContract(awsBackends));
describe('S3 blobs', () => blobsContract(awsBackends));
describe('SQS work queue', () => workQueueContract(awsBackends));

test('a large body is kept in S3 for only as long as it is the current one', async () => {
  const { documents, resources } = await awsBackends();
  const bodies = async () => (await bucketAt(resources.dataBucket).keys()).map((key) => key.split(/[/.]/)[2]);
  const large = makeDocument({ fullText: randomBytes(100_000).toString('hex') });
  await documents.put([entryOf(large)]);
  expect(await documents.put([entryOf(large)])).toEqual([large._id]);
  expect(await bodies()).toEqual(['1']);
  await documents.put([entryOf(large, 2)]);
  expect(await bodies()).toEqual(['2']);
  await documents.put([entryOf({ ...large, fullText: 'short' }, 3)]);
  expect(await bodies()).toEqual([]);
});

test('mail goes out through SES, from the address that is set', async () => {
  const to = `${randomBytes(6).toString('hex')}@example.com`;
  await new SESv2Client().send(new CreateEmailIdentityCommand({ EmailIdentity: `from-${to}` }));
  await mailerFrom(`from-${to}`)({ to: [to], subject: 'Hello', text: 'quince' });
  const sent = await (await fetch(`${process.env.AWS_ENDPOINT_URL}/_ministack/ses/messages`)).text();
  expect(sent).toMatch(new RegExp(`from-${to}.*quince`, 's'));
});
