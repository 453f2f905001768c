// Makes a fresh clone ready to run. With --system, also ready to test. It needs nothing but Node.
import { spawnSync } from 'node:child_process';
import { createHash } from 'node:crypto';
import { existsSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { BROWSER_PACKAGES, isRoot, LAB_PACKAGES, locate, missingOf, searchPath } from './system.mjs';

const root = fileURLToPath(new URL('..', import.meta.url));

/** Debian's packages ask this script before they start a service; exit code 101 means "do not". */
const SERVICE_POLICY = '/usr/sbin/policy-rc.d';

function run(command, args, env = {}) {
  const line = [command, ...args].join(' ');
  console.error(`> ${line}`);
  const { status, error } = spawnSync(command, args, { cwd: root, stdio: 'inherit', env: { ...process.env, ...env } });
  if (status !== 0) throw new Error(`'${line}' failed${error ? `: ${error.message}` : ''}`);
}

function installModules() {
  const stampFile = join(root, 'node_modules', '.weft-installed');
  // SQLite's binding is compiled for one version of Node's module interface.
  const stamp = createHash('sha256')
    .update(readFileSync(join(root, 'package-lock.json')))
    .update(`${process.versions.modules} ${process.platform} ${process.arch}`)
    .digest('hex');
  if (existsSync(stampFile) && readFileSync(stampFile, 'utf8') === stamp) return;
  if (!modulesWork()) run('npm', ['ci', '--include=dev'], compilerSettings());
  writeFileSync(stampFile, stamp);
}

/** Whether node_modules, made by someone's own `npm install`, has the locked versions and a binding that loads. */
function modulesWork() {
  const packagesOf = (file) => JSON.parse(readFileSync(join(root, file), 'utf8')).packages;
  if (!existsSync(join(root, 'node_modules/.package-lock.json'))) return false;
  const present = packagesOf('node_modules/.package-lock.json');
  const current = Object.entries(packagesOf('package-lock.json')).every(
    ([path, { version, optional }]) => !path || (present[path] ? present[path].version === version : optional),
  );
  const probe = "new (require('better-sqlite3'))(':memory:')";
  return current && spawnSync(process.execPath, ['--eval', probe], { cwd: root }).status === 0;
}

/** Where no prebuilt binding can be fetched, it is compiled: on every core, and against Node's own headers. */
function compilerSettings() {
  const prefix = join(process.execPath, '../..');
  const hasHeaders = existsSync(join(prefix, 'include/node/node.h'));
  return {
    JOBS: process.env.JOBS ?? 'max',
    ...(hasHeaders && { npm_config_nodedir: process.env.npm_config_nodedir ?? prefix }),
  };
}

function installSystemPackages() {
  const missing = missingOf({ ...BROWSER_PACKAGES, ...LAB_PACKAGES });
  if (missing.length === 0) return;
  const install = ['install', '-y', '--no-install-recommends', ...missing];
  if (!isRoot || !locate('apt-get')) {
    console.error(`Some tests and benchmarks need more packages. On Debian:\n\n  sudo apt-get ${install.join(' ')}\n`);
    return;
  }
  const env = { DEBIAN_FRONTEND: 'noninteractive', PATH: searchPath };
  run('apt-get', ['update'], env);
  withoutStartingServices(() => run('apt-get', install, env));
}

/** The tests start an Open vSwitch of their own. A policy that the machine already has is left to decide. */
function withoutStartingServices(install) {
  if (existsSync(SERVICE_POLICY)) return install();
  // With a listener, Ctrl-C ends only apt-get, and the policy is still removed.
  process.on('SIGINT', () => {});
  writeFileSync(SERVICE_POLICY, '#!/bin/sh\nexit 101\n', { mode: 0o755 });
  try {
    install();
  } finally {
    rmSync(SERVICE_POLICY);
  }
}

try {
  if (process.argv.includes('--system')) installSystemPackages();
  installModules();
} catch (error) {
  console.error(error.message);
  process.exitCode = 1;
}
