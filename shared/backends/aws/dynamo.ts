import { setTimeout as sleep } from 'node:timers/promises';
import { type AttributeValue, BatchGetItemCommand, type DynamoDBClient } from '@aws-sdk/client-dynamodb';
import pMap from 'p-map';
import { Unavailable } from '../../model/errors.js';
import { inChunks } from '../../model/objects.js';

export type Item = Record<string, AttributeValue>;

const KEYS_A_REQUEST = 100;
const REQUESTS_AT_ONCE = 10;
const FRUITLESS_ATTEMPTS = 8;

/** The items that exist, in no order. Keys must be distinct. */
export async function getItems(client: DynamoDBClient, table: string, keys: Item[]): Promise<Item[]> {
  async function getAll(wanted: Item[]): Promise<Item[]> {
    const items: Item[] = [];
    for (let Keys = wanted, fruitless = 0; ; ) {
      const reply = await client.send(
        new BatchGetItemCommand({ RequestItems: { [table]: { Keys, ConsistentRead: true } } }),
      );
      items.push(...(reply.Responses?.[table] ?? []));
      const left = reply.UnprocessedKeys?.[table]?.Keys ?? [];
      if (left.length === 0) return items;
      if (left.length === Keys.length && ++fruitless === FRUITLESS_ATTEMPTS) {
        throw new Unavailable(`DynamoDB is still throttling after ${FRUITLESS_ATTEMPTS} attempts`);
      }
      await sleep(20 * 2 ** fruitless * Math.random());
      Keys = left;
    }
  }
  return (await pMap(inChunks(keys, KEYS_A_REQUEST), getAll, { concurrency: REQUESTS_AT_ONCE })).flat();
}

/** Nothing if the write's condition did not hold. */
export async function unlessRefused<T>(write: Promise<T>): Promise<T | undefined> {
  try {
    return await write;
  } catch (error) {
    if ((error as Error).name === 'ConditionalCheckFailedException') return undefined;
    throw error;
  }
}
