/** Guards: statements about who reaches whom, which jobs must not break. */
import { z } from 'zod';
import { formatIpv6, formatMac, parseDpid, parseIpv6, parseMac } from '../openflow/addresses.ts';
import type { Dpid } from '../openflow/model.ts';
import { formatPrefix, networkOf, type Prefix, parsePrefix } from './prefix.ts';
import { formatProtocol, parseProtocol } from './services/protocols.ts';
import { description, flag, ipv4Address, objectName, origin, spelled } from './values.ts';

/** What a guard's `from`, `to` or `via` names, within its tenant. */
export type GuardEnd = Readonly<
  | { kind: 'station'; address: string }
  | { kind: 'prefix'; prefix: Prefix }
  | { kind: 'vbridge' | 'vexternal'; name: string }
  | { kind: 'port'; dpid: Dpid; port: string }
  | { kind: 'switch'; dpid: Dpid }
  | { kind: 'tenant' }
>;

export function parseEnd(text: string): GuardEnd | undefined {
  if (text === 'tenant') return { kind: 'tenant' };
  const [, kind, name = ''] = /^(vbridge|vexternal):(.*)$/.exec(text) ?? [];
  if (kind === 'vbridge' || kind === 'vexternal')
    return objectName.safeParse(name).success ? { kind, name } : undefined;
  const [, id, port] = /^switch:([^,]+)(?:,port:(.{1,64}))?$/.exec(text) ?? [];
  const dpid = id && parseDpid(id);
  if (dpid) return port ? { kind: 'port', dpid, port } : { kind: 'switch', dpid };
  if (text.includes('/')) {
    const prefix = parsePrefix(text);
    return prefix && networkOf(prefix) === prefix.address ? { kind: 'prefix', prefix } : undefined;
  }
  const [mac, ipv6] = [parseMac(text), parseIpv6(text)];
  const ip = ipv6 === undefined ? ipv4Address.safeParse(text).data : formatIpv6(ipv6);
  const address = mac === undefined ? ip : formatMac(mac);
  return address ? { kind: 'station', address } : undefined;
}

/** For text that the schema has already checked. */
export function endOf(text = 'tenant'): GuardEnd {
  const end = parseEnd(text);
  if (!end) throw new RangeError(`'${text}' is not an end of a guard`);
  return end;
}

function formatEnd(end: GuardEnd): string {
  if (end.kind === 'station') return end.address;
  if (end.kind === 'prefix') return formatPrefix(end.prefix);
  if ('dpid' in end) return `switch:${end.dpid}${end.kind === 'port' ? `,port:${end.port}` : ''}`;
  return 'name' in end ? `${end.kind}:${end.name}` : end.kind;
}

function endAmong(what: string, fits: (kind: GuardEnd['kind']) => boolean): z.ZodType<string, string> {
  return spelled(what, (text) => {
    const end = parseEnd(text);
    return end && fits(end.kind) && formatEnd(end);
  });
}

const end = endAmong(
  "a station's IP or MAC address, a prefix such as 10.0.1.0/24, vbridge:NAME, vexternal:NAME, switch:DPID,port:NAME or tenant",
  (kind) => kind !== 'switch',
);

const waypoint = endAmong("a station's IP or MAC address, vexternal:NAME or switch:DPID", (kind) =>
  ['station', 'vexternal', 'switch'].includes(kind),
);

const traffic = z.string().transform((text, context) => {
  try {
    const words = text.trim().toLowerCase();
    return words === 'ping' ? 'ping' : formatProtocol(parseProtocol(words));
  } catch (error) {
    context.addIssue({ code: 'custom', message: (error as SyntaxError).message });
    return z.NEVER;
  }
});

export const EXPECTATIONS = ['reaches', 'never', 'passes', 'survives', 'isolated'] as const;

export const guardFields = {
  description,
  origin,
  /** The tenant of `from` and `via`; and of `to`, unless there is a `to_vtn`. */
  vtn: objectName,
  from: end.optional(),
  expect: z.enum(EXPECTATIONS),
  to_vtn: objectName.optional(),
  to: end.optional(),
  /** What the traffic of a `passes` guard goes through. */
  via: waypoint.optional(),
  /** `ping`, or a protocol such as `tcp 443`. Without it, `reaches` and `survives` mean a ping, and the others anything. */
  traffic: traffic.optional(),
  /** Fragments count also where nothing sets them apart but that a switch shows no ports for them. */
  fragments: flag,
};

export const guardAttributes = z.strictObject(guardFields).superRefine((guard, context) => {
  const object = (attribute: string, message: string): void =>
    context.addIssue({ code: 'custom', path: [attribute], message });
  const isWhole = guard.expect === 'isolated';
  for (const attribute of ['from', 'to', 'to_vtn', 'traffic', 'fragments'] as const)
    if (isWhole && guard[attribute]) object(attribute, "a guard with 'isolated' is about all of a tenant's traffic");
  for (const attribute of ['from', 'to'] as const)
    if (!isWhole && guard[attribute] === undefined) object(attribute, 'expected string, but it is missing');
  if (guard.expect === 'passes' && !guard.via) object('via', 'name the station or switch that it passes through');
  if (guard.expect !== 'passes' && guard.via) object('via', "it applies only to a guard with 'passes'");
});

export type Guard = z.output<typeof guardAttributes>;

/** Whether it is broken when its traffic is lost. */
export function needsDelivery({ expect }: Guard): boolean {
  return expect !== 'never' && expect !== 'isolated';
}

function endWords(text: string | undefined, vtn: string, namesTenant: boolean): string {
  const end = endOf(text);
  if (end.kind === 'tenant') return `tenant ${vtn}`;
  if (end.kind === 'switch') return `switch ${end.dpid}`;
  if (end.kind === 'port') return `port ${end.port} of switch ${end.dpid}`;
  const words = 'name' in end ? `${end.kind === 'vbridge' ? 'vBridge' : 'vExternal'} ${end.name}` : formatEnd(end);
  return namesTenant ? `${words} of ${vtn}` : words;
}

/** `10.0.0.1 reaches 10.0.0.2 on tcp 443`. */
export function statementOf({ vtn, from, expect, to_vtn = vtn, to, via, traffic }: Guard): string {
  if (expect === 'isolated') return `tenant ${vtn} stays isolated`;
  const [sender, receiver] = [endWords(from, vtn, to_vtn !== vtn), endWords(to, to_vtn, to_vtn !== vtn)];
  const on = traffic ? ` on ${traffic}` : '';
  if (expect === 'passes') return `${sender} to ${receiver}${on} passes through ${endWords(via, vtn, false)}`;
  const reach = `${sender} ${expect === 'never' ? 'never reaches' : 'reaches'} ${receiver}${on}`;
  return expect === 'survives' ? `${reach}, and survives any one link failure` : reach;
}
