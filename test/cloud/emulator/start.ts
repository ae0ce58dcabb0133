import { execFileSync, spawn } from 'node:child_process';
import { hash } from 'node:crypto';
import { once } from 'node:events';
import { existsSync, openSync, readFileSync, writeFileSync } from 'node:fs';
import { get } from 'node:https';
import { join, resolve } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { freePort } from '../../support/ports.js';

/** Installs ministack and cfn-lint once for each set of pinned versions, and gives the folder of their programs. */
export function pythonPrograms() {
  const requirements = join(import.meta.dirname, 'requirements.txt');
  const home = resolve('node_modules/.cache', `python-${hash('sha256', readFileSync(requirements)).slice(0, 12)}`);
  if (!existsSync(join(home, 'complete'))) {
    execFileSync('python3', ['-m', 'venv', '--clear', home], { stdio: 'inherit' });
    execFileSync(join(home, 'bin/pip'), ['install', '-q', '--no-compile', '-r', requirements], { stdio: 'inherit' });
    writeFileSync(join(home, 'complete'), '');
  }
  return join(home, 'bin');
}

/** Starts the AWS emulator on loopback, with IAM enforced. Gives the environment that points any AWS client at it. */
export async function startEmulator(folder, openSearchUrl) {
  const [certificate, key] = [join(folder, 'certificate.pem'), join(folder, 'key.pem')];
  const names = 'IP:127.0.0.1,DNS:localhost,DNS:*.localhost,DNS:*.execute-api.localhost';
  const request = `req -x509 -newkey rsa:2048 -nodes -days 2 -subj /CN=localhost -addext subjectAltName=${names}`;
  execFileSync('openssl', [...request.split(' '), '-keyout', key, '-out', certificate], { stdio: 'ignore' });

  const port = await freePort();
  const endpoint = `https://127.0.0.1:${port}`;
  const environment = {
    AWS_ACCESS_KEY_ID: 'test',
    AWS_SECRET_ACCESS_KEY: 'test',
    AWS_REGION: 'us-east-1',
    AWS_DEFAULT_REGION: 'us-east-1',
    AWS_ENDPOINT_URL: endpoint,
    AWS_ENDPOINT_URL_S3: endpoint,
    AWS_EC2_METADATA_DISABLED: 'true',
    AWS_CONFIG_FILE: '/dev/null',
    AWS_SHARED_CREDENTIALS_FILE: '/dev/null',
    AWS_CA_BUNDLE: certificate,
    NODE_EXTRA_CA_CERTS: certificate,
    AWS_SDK_JS_NODE_VERSION_SUPPORT_WARNING_DISABLED: 'true',
    CDK_DISABLE_CLI_TELEMETRY: 'true',
    CDK_DISABLE_VERSION_CHECK: '1',
  };
  const log = join(folder, 'emulator.log');
  const output = openSync(log, 'w');
  const emulator = spawn(join(pythonPrograms(), 'ministack'), {
    cwd: folder,
    // In a group of its own, so that its functions' processes end with it.
    detached: true,
    stdio: ['ignore', output, output],
    env: {
      PATH: process.env.PATH,
      HOME: folder,
      TMPDIR: folder,
      ...environment,
      BIND_HOST: '127.0.0.1',
      GATEWAY_PORT: String(port),
      SFTP_ENABLED: '0',
      IOT_MTLS_ENABLED: '0',
      AUTH: 'true',
      USE_SSL: '1',
      MINISTACK_SSL_CERT: certificate,
      MINISTACK_SSL_KEY: key,
      SSL_CERT_FILE: certificate,
      MINISTACK_OPENSEARCH_ENDPOINT: new URL(openSearchUrl).host,
    },
  });
  const closed = once(emulator, 'close');
  while (!(await answers(`${endpoint}/_ministack/health`, certificate))) {
    if (emulator.exitCode !== null) throw new Error(`the emulator did not start:\n${readFileSync(log, 'utf8')}`);
    await sleep(200);
  }
  return {
    environment,
    async stop() {
      process.kill(-emulator.pid, 'SIGKILL');
      await closed;
    },
  };
}

function answers(url, certificate) {
  return new Promise((done) => {
    get(url, { ca: readFileSync(certificate) }, (reply) => done(reply.resume().statusCode === 200)).on('error', () =>
      done(false),
    );
  });
}
