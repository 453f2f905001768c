/** A host's addresses, as MiniEdit's `buildNodes` and `postStartSetup` give them. */
import { formatPrefix, isUsableIn, networkOf, type Prefix, parsePrefix } from '../../../config/prefix.ts';
import { formatIpv4, formatMac, parseIpv4, parseMac } from '../../../openflow/addresses.ts';
import { isMulticast } from '../../../packet/index.ts';
import type { StationPlan } from '../../plan.ts';
import { oneLine } from '../labels.ts';
import { type Notes, refuse, type Subject } from '../notes.ts';
import type { FileHost, MiniEditFile } from './file.ts';

/** MiniEdit hands Mininet an address without the length of `ipBase`, and Mininet takes this. */
const HOST_PREFIX = 8;
const FIRST_MAC = 0x0200_0000_0001n;

/** Beside the untagged one, on the same cable. */
export interface VlanInterface {
  readonly vlan: number;
  readonly address: string;
}

export interface Addresses extends Pick<StationPlan, 'mac' | 'address' | 'gateway'> {
  readonly vlanInterfaces?: readonly VlanInterface[];
}

function prefixAt(subject: Subject, what: string, text: string, usualLength: (address: bigint) => number): Prefix {
  const prefix = parsePrefix(text);
  if (prefix?.version !== 4) refuse(subject, `${what} '${oneLine(text)}' is no IPv4 address such as 10.0.0.1/24`);
  return text.includes('/') ? prefix : { ...prefix, length: usualLength(prefix.address) };
}

/** What `ifconfig` takes, with which MiniEdit sets up a VLAN. */
function lengthOfClass(address: bigint): number {
  if (address < 0x8000_0000n) return 8;
  return address < 0xc000_0000n ? 16 : 24;
}

/** Mininet's `netParse` reads `10.0/8` as 10.0.0.0/8, and `10.1` as 10.0.0.1/24. */
function ipBaseOf({ options, at }: MiniEditFile['preferences']): Prefix {
  const whole = options.ipBase.replace(/^((?:\d+\.){1,2})(?=\d+(\/|$))/, (start: string) =>
    start.concat('0.'.repeat(4 - start.split('.').length)),
  );
  return prefixAt(at('ipBase'), 'ipBase', whole, () => 24);
}

function addressOf(host: FileHost, preferences: MiniEditFile['preferences'], notes: Notes): Prefix {
  const { ip } = host.options;
  const given = ip ? prefixAt(host.at('ip'), 'its ip', ip, () => HOST_PREFIX) : undefined;
  if (given?.address) return given;
  if (given) notes.add(host.at('ip'), 'a host needs an address, so it gets one from ipBase in place of 0.0.0.0');
  const base = ipBaseOf(preferences);
  if (host.number >= 2 ** (32 - base.length)) {
    refuse(host, `ipBase ${formatPrefix(base)} has no address number ${host.number}`);
  }
  if (base.length !== HOST_PREFIX) {
    const text = `as in MiniEdit, an address from ipBase is a /${HOST_PREFIX}, not a /${base.length}`;
    notes.add(preferences.at('ipBase'), text);
  }
  return { version: 4, address: networkOf(base) + BigInt(host.number), length: HOST_PREFIX };
}

/** Mininet goes on without a route that Linux refuses. */
function gatewayOf(host: FileHost, own: Prefix, notes: Notes): string | undefined {
  const { defaultRoute } = host.options;
  if (!defaultRoute) return undefined;
  const gateway = parseIpv4(defaultRoute);
  if (gateway !== undefined && isUsableIn(own, gateway)) return formatIpv4(gateway);
  notes.add(
    host.at('defaultRoute'),
    `defaultRoute '${oneLine(defaultRoute)}' is no address in its subnet, and is not set`,
  );
  return undefined;
}

/** Only MiniEdit's forks save one. */
function macOf(host: FileHost): bigint | undefined {
  const { mac } = host.options;
  if (!mac) return undefined;
  const parsed = parseMac(mac);
  return parsed && !isMulticast(parsed)
    ? parsed
    : refuse(host.at('mac'), `'${oneLine(mac)}' is no unicast MAC address`);
}

function vlanInterfacesOf(host: FileHost): VlanInterface[] {
  return host.options.vlanInterfaces.map(([address, vlan], index, all) => {
    const subject = host.at('vlanInterfaces', index);
    if (all.findIndex(([, other]) => other === vlan) < index) refuse(subject, `it has VLAN ${vlan} twice`);
    return { vlan, address: formatPrefix(prefixAt(subject, `on VLAN ${vlan},`, address, lengthOfClass)) };
  });
}

/** Gives each host that it is asked about its addresses. The Nth has a MAC that ends in N. */
export function addressDealer({ preferences }: MiniEditFile, notes: Notes): (host: FileHost) => Addresses {
  const owners = new Map<bigint, FileHost>();
  let nextMac = FIRST_MAC;
  return (host) => {
    const own = addressOf(host, preferences, notes);
    const owner = owners.get(own.address);
    if (owner) notes.add(host.at('ip'), `${owner.name} has the address ${formatIpv4(own.address)} too`);
    else owners.set(own.address, host);
    const [usualMac, gateway, vlanInterfaces] = [nextMac++, gatewayOf(host, own, notes), vlanInterfacesOf(host)];
    return {
      mac: formatMac(macOf(host) ?? usualMac),
      address: formatPrefix(own),
      ...(gateway && { gateway }),
      ...(vlanInterfaces.length > 0 && { vlanInterfaces }),
    };
  };
}
