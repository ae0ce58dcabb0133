// `npm run deploy`: prepares the account for CDK if need be, deploys, and says where things are.
import { spawnSync } from 'node:child_process';
import { mkdtempSync, readFileSync, rmSync } from 'node:fs';
import { createRequire } from 'node:module';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { CloudFormationClient, DescribeStacksCommand } from '@aws-sdk/client-cloudformation';
import { messageOf } from '../shared/model/errors.js';
import { PROJECT } from './bundle.js';

function cdk(...args: string[]): void {
  const program = createRequire(import.meta.url).resolve('aws-cdk/bin/cdk');
  const { status } = spawnSync(process.execPath, [program, ...args], { cwd: PROJECT, stdio: 'inherit' });
  if (status !== 0) throw new Error(`cdk ${args[0]} failed`);
}

/** One that exists is left alone, since others may have set it up as they need. */
async function bootstrapIfNew(): Promise<void> {
  const client = new CloudFormationClient();
  try {
    await client.send(new DescribeStacksCommand({ StackName: 'CDKToolkit' }));
  } catch (error) {
    if (!/does not exist/.test(messageOf(error))) throw error;
    cdk('bootstrap');
  }
}

const folder = mkdtempSync(join(tmpdir(), 'windrow-deploy-'));
try {
  await bootstrapIfNew();
  const file = join(folder, 'outputs.json');
  cdk('deploy', '--all', '--outputs-file', file, ...process.argv.slice(2));
  const stacks: Record<string, Record<string, string>> = JSON.parse(readFileSync(file, 'utf8'));
  const [name = '', { ApiUrl, DropFolder, AdminKeySecret } = {}] =
    Object.entries(stacks).find(([, { ApiUrl }]) => ApiUrl) ?? [];
  console.log(`
Console:      ${ApiUrl}/
API:          ${ApiUrl}/api
Drop folder:  ${DropFolder}
Admin's key:  aws secretsmanager get-secret-value --query SecretString --output text --secret-id ${AdminKeySecret}
Command line: npx windrow query --stack ${name.replace(/-api$/, '')} --community Inbox`);
} catch (error) {
  console.error(`error: ${messageOf(error)}. See docs/deploying.md`);
  process.exitCode = 1;
} finally {
  rmSync(folder, { recursive: true });
}
