// Installs if need be, then builds. It runs before there is a compiler, so it is JavaScript.
import { execSync } from 'node:child_process';

/** @type {import('node:child_process').ExecSyncOptions} */
const options = {
  stdio: 'inherit',
  // A global install from git passes its own settings down, and these packages belong in the clone.
  env: { ...process.env, npm_config_global: 'false', npm_config_include: 'dev', npm_config_loglevel: 'warn' },
};

try {
  execSync('npm ls', { ...options, stdio: 'ignore' });
} catch {
  console.error('Installing packages. If SQLite has to be compiled, this takes a minute or two.');
  execSync('npm ci', options);
}
execSync('tsc', options);
