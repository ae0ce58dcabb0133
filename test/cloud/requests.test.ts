// What a harvest asks of AWS. For the figures in docs/deploying.md, set DOCUMENTS=100000.
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { DynamoDBClient } from '@aws-sdk/client-dynamodb';
import { S3Client } from '@aws-sdk/client-s3';
import { SQSClient } from '@aws-sdk/client-sqs';
import { expect, test } from 'vitest';
import { shipmentSource, writeShipments } from '../../bench/shipments.js';
import { reportRun, startHarvest } from '../../shared/harvest/cycle/runs.js';
import { saveSource } from '../../shared/harvest/source/save.js';
import { SYSTEM_COMMUNITY } from '../../shared/model/ids.js';
import { temporaryFolder } from '../support/folders.js';
import { makeBucket } from './aws.js';
import { lambdas } from './lambdas.js';

const DOCUMENTS = Number(process.env.DOCUMENTS ?? 1000);

/** As DynamoDB reckons it, near enough: names and values. */
const sizeOf = (item) =>
  Object.entries(item).reduce(
    (sum, [name, value]) => sum + name.length + Buffer.byteLength(Object.values(value)[0]),
    0,
  );

function measure(kind, input, output) {
  const tableOf = (name = '') => name.split('-').at(-1);
  if (kind === 'PutItem')
    return {
      what: `${kind} ${tableOf(input.TableName)}`,
      bytes: sizeOf(input.Item),
      units: Math.ceil(sizeOf(input.Item) / 1024),
    };
  if (kind !== 'BatchGetItem') return { what: kind, bytes: output.ContentLength ?? input.Body?.length ?? 0, units: 1 };
  const [[table, { Keys }]] = Object.entries(input.RequestItems);
  return {
    what: `${kind} ${tableOf(table)}`,
    bytes: output.Responses[table].reduce((sum, item) => sum + sizeOf(item), 0),
    units: Keys.length,
  };
}

test('a row costs one unit of writing and one of reading, and little else', { timeout: 3_600_000 }, async () => {
  const [bucket, csv] = [await makeBucket(), join(temporaryFolder(), 'shipments.csv')];
  writeShipments(csv, DOCUMENTS);
  await bucket.put('shipments.csv', readFileSync(csv));
  const source = shipmentSource(csv);
  source.processingPipeline[0].file.url = bucket.url;
  const { backends, settle } = await lambdas();
  await saveSource(backends, source, SYSTEM_COMMUNITY);
  const run = await startHarvest(backends, source.key);

  const totals = {};
  for (const { prototype } of [DynamoDBClient, S3Client, SQSClient]) {
    const { send } = prototype;
    prototype.send = async function (command) {
      const output = await send.call(this, command);
      const { what, bytes, units } = measure(command.constructor.name.replace('Command', ''), command.input, output);
      const old = totals[what] ?? { requests: 0, units: 0, bytes: 0 };
      totals[what] = { requests: old.requests + 1, units: old.units + units, bytes: old.bytes + bytes };
      return output;
    };
  }
  await settle();
  if (process.env.DOCUMENTS) process.stdout.write(`${JSON.stringify(totals, null, 1)}\n`);

  const { 'PutItem documents': writes, 'BatchGetItem documents': reads, ...rest } = totals;
  expect([writes.units, reads.units]).toEqual([DOCUMENTS, DOCUMENTS]);
  expect(Object.values(rest).reduce((sum, { units }) => sum + units, 0)).toBeLessThan(150 + DOCUMENTS / 20);
  expect(await reportRun(backends, source.key, run)).toMatchObject({ added: DOCUMENTS, failures: [] });
});
