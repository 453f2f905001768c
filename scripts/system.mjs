// What the tests need from the machine, and what of it is there.
import { existsSync } from 'node:fs';
import { delimiter, join } from 'node:path';

export const isRoot = process.getuid?.() === 0;
export const searchPath = [process.env.PATH, '/usr/sbin', '/sbin'].join(delimiter);

/** Debian's packages, each with a command that shows that it is there. */
export const BROWSER_PACKAGES = {
  chromium: process.env.WEFT_CHROMIUM ?? 'chromium',
  'chromium-headless-shell': process.env.WEFT_CHROMIUM ?? 'chromium-headless-shell',
};

export const LAB_PACKAGES = {
  'openvswitch-switch': 'ovs-vswitchd',
  'openvswitch-testcontroller': 'ovs-testcontroller',
  'ovn-central': 'ovn-northd',
  'ovn-host': 'ovn-controller',
  tshark: 'tshark',
  'python3-os-ken': 'osken-manager',
  postgresql: 'pg_createcluster',
  pgbouncer: 'pgbouncer',
  'prometheus-alertmanager': 'prometheus-alertmanager',
  iproute2: 'ip',
  ethtool: 'ethtool',
  'iputils-ping': 'ping',
  'util-linux': 'setpriv',
  procps: 'sysctl',
  tcpdump: 'tcpdump',
  'dnsmasq-base': 'dnsmasq',
  busybox: 'busybox',
  mininet: 'mn',
  curl: 'curl',
  jq: 'jq',
};

/** The path of the first of these commands that is installed. */
export function locate(...commands) {
  const folders = searchPath.split(delimiter);
  return commands
    .flatMap((command) => (command.includes('/') ? command : folders.map((folder) => join(folder, command))))
    .find((path) => existsSync(path));
}

export function missingOf(packages) {
  return Object.keys(packages).filter((name) => !locate(packages[name]));
}

/** The one that WEFT_CHROMIUM names, or else the first of `preferred` and the usual names that is installed. */
export function findChromium(...preferred) {
  return process.env.WEFT_CHROMIUM ?? locate(...preferred, 'chromium', 'chromium-browser', 'chromium-headless-shell');
}
