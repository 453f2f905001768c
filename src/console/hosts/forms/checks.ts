/** Text that the schema lets through, but that ovs-vswitchd would ignore with only a line in its log. */
import { parseIpv4, parseIpv6 } from '../../../openflow/addresses.ts';

type Problem = string | undefined;

const isPort = (text: string): boolean => /^\d{1,5}$/.test(text) && Number(text) <= 65535;
const isAddress = (text: string): boolean => parseIpv4(text) !== undefined || parseIpv6(text) !== undefined;

function isEndpoint(text: string, needsPort: boolean): boolean {
  const [, inBrackets, host, port] = /^(?:\[([^\]%]+)(?:%[^\]]+)?\]|([\w.-]+))(?::(.*))?$/.exec(text) ?? [];
  const isHost = host !== undefined && (/[a-z]/i.test(host) || isAddress(host));
  return (inBrackets ? isAddress(inBrackets) : isHost) && (port === undefined ? !needsPort : isPort(port));
}

export function checkCollector(needsPort: boolean): (text: string) => Problem {
  return (text) =>
    isEndpoint(text, needsPort) ? undefined : `${text} is not an address and a port, such as 192.0.2.9:2055`;
}

export function checkController(text: string): Problem {
  const [, way, place = ''] = /^(\w+):(.*)$/s.exec(text) ?? [];
  const [port = '', ...address] = place.split(':');
  const listens = (port === '' || isPort(port)) && (address.length === 0 || isEndpoint(address.join(':'), false));
  const fits =
    (/^(tcp|ssl)$/.test(way ?? '') && isEndpoint(place, false)) ||
    (/^p(tcp|ssl)$/.test(way ?? '') && listens) ||
    (/^p?unix$/.test(way ?? '') && place !== '');
  return fits ? undefined : 'Give tcp:HOST[:PORT], ssl:HOST[:PORT], unix:PATH, ptcp:PORT, pssl:PORT or punix:PATH';
}

export function checkTunnelEnd(text: string): Problem {
  return text === 'flow' || isAddress(text) ? undefined : 'Give an IP address, or flow';
}

/** GRE's key has 32 bits; the VNI of VXLAN and Geneve has 24. */
export function checkTunnelKey(text: string, type: string): Problem {
  const highest = ['vxlan', 'geneve'].includes(type) ? 0xff_ffff : type === 'gre' ? 0xffff_ffff : Infinity;
  if (text === '' || text === 'flow' || (/^(\d+|0x[\da-f]+)$/i.test(text) && Number(text) <= highest)) return undefined;
  return `Give a number${highest < Infinity ? ` up to ${highest}` : ''}, or flow`;
}

export function checkPattern(pattern: RegExp, expected: string): (text: string) => Problem {
  return (text) => (pattern.test(text) ? undefined : `Give ${expected}`);
}

export const checkMac = checkPattern(/^[\da-f]{2}(:[\da-f]{2}){5}$/i, 'a MAC address, such as 02:00:00:00:00:01');
