import { execFileSync } from 'node:child_process';
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { buildSync } from 'esbuild';
import { BUNDLING, bundle, PROJECT } from '../infra/bundle.js';
import { PLAIN_ENVIRONMENT, percentile, secondsOf, WINDROW } from './measure.js';
import { writeShipments } from './shipments.js';

const ROUNDS = 21;

const ONLY_CLIENTS = `
  export { BatchGetItemCommand, DynamoDBClient } from '@aws-sdk/client-dynamodb';
  export { Client } from '@opensearch-project/opensearch';
  export { AwsSigv4Signer } from '@opensearch-project/opensearch/aws-v3';`;

/** Gives whether the query function and the query command start within their targets. */
export function benchStart(folder: string): boolean {
  const [csv, data, query, clients] = ['a.csv', 'data', 'query', 'clients.mjs'].map((name) => join(folder, name)) as [
    string,
    string,
    string,
    string,
  ];
  const node = (...args: string[]): unknown =>
    execFileSync(process.execPath, args, { env: PLAIN_ENVIRONMENT, stdio: 'ignore' });
  writeShipments(csv, 1000);
  node(WINDROW, 'harvest', csv, '--data', data);
  bundle('query-api', query);
  writeFileSync(
    clients,
    buildSync({ ...BUNDLING, stdin: { contents: ONLY_CLIENTS, resolveDir: PROJECT }, write: false }).outputFiles[0]
      ?.text ?? '',
  );

  function compare(what: string, own: string[], rival: string[], most: number): boolean {
    const rounds = Array.from({ length: ROUNDS }, () =>
      [own, rival].map((args) => 1000 * secondsOf(() => node(...args))),
    );
    const [ours = 0, theirs = 1] = [0, 1].map((at) =>
      percentile(
        rounds.map((round) => round[at] ?? 0),
        0.5,
      ),
    );
    console.log(
      `${what}: ${ours.toFixed(0)} ms against ${theirs.toFixed(0)}, ${(ours / theirs).toFixed(2)} times (at most ${most})`,
    );
    return ours <= most * theirs;
  }
  return [
    compare('Loading the query function, beside only its clients', [join(query, 'index.mjs')], [clients], 2),
    compare('windrow query, beside node -e 0', [WINDROW, 'query', 'held', '--data', data], ['-e', '0'], 4),
  ].every(Boolean);
}
