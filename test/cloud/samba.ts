import { execFileSync, spawn } from 'node:child_process';
import { once } from 'node:events';
import { connect } from 'node:net';
import { userInfo } from 'node:os';
import { eventually } from '../support/eventually.js';
import { afterFile, temporaryFolder, writeInto } from '../support/folders.js';
import { freePort } from '../support/ports.js';

/** Shares a folder from a real Samba on loopback, which insists on signing. Gives the settings of a source for it. */
export async function samba(folder) {
  const [state, port, { username }] = [temporaryFolder(), await freePort(), userInfo()];
  const places = ['private dir', 'lock directory', 'state directory', 'cache directory', 'pid directory'].map(
    (name) => `${name} = ${state}`,
  );
  const settings = [
    '[global]',
    'interfaces = 127.0.0.1',
    'bind interfaces only = yes',
    `smb ports = ${port}`,
    'disable netbios = yes',
    'load printers = no',
    'server signing = mandatory',
  ];
  const config = writeInto(
    state,
    'smb.conf',
    [
      ...settings,
      ...places,
      `ncalrpc dir = ${state}/rpc`,
      `log file = ${state}/log`,
      '[my docs]',
      `path = ${folder}`,
      'read only = no',
      '',
    ].join('\n'),
  );
  execFileSync('pdbedit', ['-s', config, '-a', '-t', '-u', username], {
    input: 'tide; 100%\ntide; 100%\n',
    stdio: 'pipe',
  });
  // In a group of its own, since it signals its whole group when it stops.
  const server = spawn('/usr/sbin/smbd', ['-s', config, '--foreground', '--no-process-group'], {
    stdio: 'ignore',
    detached: true,
  });
  afterFile(() => server.kill() && once(server, 'exit'));
  await eventually(() => once(connect(port, '127.0.0.1').end(), 'connect'));
  return { url: `smb://127.0.0.1:${port}/my%20docs/`, username, password: 'tide; 100%' };
}
