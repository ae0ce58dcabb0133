import type { S3Event } from 'aws-lambda';
import { receiveDrop } from '../shared/harvest/drop-folder.js';
import { decodeS3Key, s3Url } from '../shared/model/s3-url.js';
import { queueLambda } from './support/queue.js';

export const handler = queueLambda('drop', async ({ body }, { backends }) => {
  // The test event that S3 sends on deployment has no records.
  const { Records = [] }: Partial<S3Event> = JSON.parse(body);
  for (const { s3 } of Records) {
    const key = decodeS3Key(s3.object.key);
    if (!key.endsWith('/')) await receiveDrop(backends, s3Url({ bucket: s3.bucket.name, key }));
  }
});
