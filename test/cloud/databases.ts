import { execFileSync, spawn } from 'node:child_process';
import { once } from 'node:events';
import { chownSync, readdirSync } from 'node:fs';
import mysql from 'mysql2/promise';
import pg from 'pg';
import { eventually } from '../support/eventually.js';
import { afterFile, temporaryFolder } from '../support/folders.js';
import { freePort } from '../support/ports.js';

/** Neither server will run as root. */
function unprivileged() {
  const folder = temporaryFolder();
  if (process.getuid() !== 0) return { folder, options: { cwd: folder } };
  chownSync(folder, 65534, 65534);
  return { folder, options: { cwd: folder, uid: 65534, gid: 65534 } };
}

function start(program, args, options) {
  const server = spawn(program, args, { ...options, stdio: 'ignore' });
  afterFile(() => server.kill('SIGQUIT') && once(server, 'exit'));
}

/** Each starts a server from Debian's packages, and gives its port and a way to run SQL in the database `harbour`. */
export const SERVERS = {
  async postgresql() {
    const { folder, options } = unprivileged();
    const bin = `/usr/lib/postgresql/${readdirSync('/usr/lib/postgresql').at(-1)}/bin`;
    const port = await freePort();
    execFileSync(
      `${bin}/initdb`,
      ['-D', 'data', '-U', 'owner', '-E', 'UTF8', '--no-sync', '--auth-host=scram-sha-256'],
      { ...options, stdio: 'pipe' },
    );
    start(
      `${bin}/postgres`,
      ['-D', 'data', '-p', `${port}`, '-k', folder, '-h', '127.0.0.1', '-c', 'timezone=Asia/Tokyo'],
      options,
    );
    async function open(database) {
      const client = new pg.Client({ host: folder, port, user: 'owner', database }).on('error', () => {});
      await client.connect();
      return client;
    }
    const first = await eventually(() => open('postgres'));
    await first.query("CREATE USER reader SUPERUSER PASSWORD 'tide'");
    await first.query('CREATE DATABASE harbour');
    const client = await open('harbour');
    await client.query("SET TIME ZONE 'UTC'");
    return { port, sql: (text) => client.query(text) };
  },

  async mariadb() {
    const { folder, options } = unprivileged();
    const port = await freePort();
    const shared = ['--no-defaults', `--datadir=${folder}/data`];
    execFileSync('mariadb-install-db', [...shared, '--auth-root-authentication-method=normal', '--skip-test-db'], {
      ...options,
      stdio: 'pipe',
    });
    start(
      '/usr/sbin/mariadbd',
      [
        ...shared,
        `--port=${port}`,
        `--socket=${folder}/socket`,
        '--bind-address=127.0.0.1',
        '--default-time-zone=+09:00',
      ],
      options,
    );
    const client = await eventually(() =>
      mysql.createConnection({ socketPath: `${folder}/socket`, user: 'root', multipleStatements: true }),
    );
    client.on('error', () => {});
    await client.query(`CREATE DATABASE harbour CHARSET utf8mb4; GRANT ALL ON harbour.* TO reader@'127.0.0.1' IDENTIFIED BY 'tide';
      USE harbour; SET time_zone = '+00:00'`);
    return { port, sql: (text) => client.query(text) };
  },
};
