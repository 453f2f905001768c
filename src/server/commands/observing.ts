/** The options of `weft serve` that name what Weft looks at without controlling it. */
import { resolve } from 'node:path';
import type { Option } from 'commander';
import { hostAttributes, MAX_SOCKET_PATH } from '../../config/hosts.ts';
import { objectName } from '../../config/values.ts';
import type { Observing } from '../../controller/controller.ts';
import type { Endpoint } from '../../ovsdb/sockets.ts';
import { type Address, parseAddress } from '../addresses.ts';
import { checked, listOf, option } from './options.ts';
import { together } from './protection.ts';

const SFLOW_PORT = 6343;
const OVN_PORTS = { northbound: 6641, southbound: 6642 };

export interface ObservingFlags {
  ovs?: (readonly [name: string, target: string])[];
  ovnNb?: string[];
  ovnSb?: string[];
  ovsKey?: string;
  ovsCert?: string;
  ovsCa?: string;
  sflow?: Address;
  capture?: Address;
}

export function observingOptions(): Option[] {
  const ovn = (flag: string, name: keyof typeof OVN_PORTS): Option =>
    option(`${flag} <target>`, `read OVN's ${name} database; commas part the servers of a cluster`).argParser(
      listOf((text) => readOvnTarget(text, OVN_PORTS[name])),
    );
  return [
    option('--ovs <name=target>', 'look at an Open vSwitch host and its bridges; repeatable').argParser(
      listOf(readHost),
    ),
    ovn('--ovn-nb', 'northbound'),
    ovn('--ovn-sb', 'southbound'),
    option('--ovs-cert <file>', 'speak TLS to those hosts and to OVN, with this certificate'),
    option('--ovs-key <file>', 'its private key'),
    option('--ovs-ca <file>', 'the authority that has signed their certificates'),
    option('--sflow <host:port>', 'collect sFlow there').argParser(checked((text) => parseAddress(text, SFLOW_PORT))),
    option(
      '--capture <host[:port]>',
      'where hosts send captured frames (default: the address that leads to each)',
    ).argParser(checked((text) => parseAddress(text, 0))),
  ];
}

function readTarget(text: string): string {
  const target = text.replace(/^(p?unix:)(.+)$/, (_, kind, path) => kind + resolve(path));
  if (hostAttributes.shape.target.safeParse(target).success) return target;
  throw new Error(
    `Write a target such as unix:PATH (at most ${MAX_SOCKET_PATH} bytes), tcp:HOST[:PORT] or ssl:HOST[:PORT].`,
  );
}

function readHost(text: string): [string, string] {
  const [, name = '', target] = /^([^=]+)=(.*)$/.exec(text) ?? [];
  if (target === undefined) throw new Error('Write NAME=TARGET, such as hv1=unix:/run/openvswitch/db.sock.');
  const problem = objectName.safeParse(name).error?.issues[0]?.message;
  if (problem) throw new Error(`The name '${name}' is refused: ${problem}.`);
  return [name, readTarget(target)];
}

function readOvnTarget(text: string, port: number): string {
  if (text.startsWith('p')) throw new Error('Weft dials OVN, so write unix:PATH, tcp:HOST[:PORT] or ssl:HOST[:PORT].');
  return readTarget(/^(tcp|ssl):(\[.*\]|[^:]+)$/.test(text) ? `${text}:${port}` : text);
}

function refuseTwins(hosts: NonNullable<ObservingFlags['ovs']>): void {
  for (const [index, [name, target]] of hosts.entries()) {
    const [twin] = hosts.slice(0, index).find((other) => other[0] === name || other[1] === target) ?? [];
    if (twin === name) throw new Error(`--ovs names ${name} twice.`);
    if (twin) throw new Error(`--ovs gives ${twin} and ${name} the same target.`);
  }
}

export function observingOf({ ovs = [], ovnNb = [], ovnSb = [], sflow, capture, ...flags }: ObservingFlags): Observing {
  const files = together({ '--ovs-key': flags.ovsKey, '--ovs-cert': flags.ovsCert, '--ovs-ca': flags.ovsCa });
  const identity = files && {
    key: resolve(files.key),
    certificate: resolve(files.certificate),
    ca: resolve(files.ca ?? ''),
  };
  const endpoint = (target: string): Endpoint => {
    if (/^p?ssl:/.test(target) && !identity) throw new Error(`${target} needs --ovs-key, --ovs-cert and --ovs-ca.`);
    return { target, ...identity };
  };
  refuseTwins(ovs);
  return {
    hosts: new Map(ovs.map(([name, target]) => [name, { ...endpoint(target), observe: true }])),
    ovn: { northbound: ovnNb.map(endpoint), southbound: ovnSb.map(endpoint) },
    sflow,
    capture,
  };
}
