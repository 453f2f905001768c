/** A network plan in JSON, checked before anything is built from it. */
import ipaddr from 'ipaddr.js';
import { z } from 'zod';
import { parseAt } from '../../config/errors.ts';
import { formatMac, parseDpid, parseMac } from '../../openflow/addresses.ts';
import type { DrawnStation } from '../../simulator/networks/miniedit/network.ts';
import type { NetworkPlan } from '../../simulator/plan.ts';

/** Such a name is one word, and no option, to `ip` and `ovs-vsctl`. */
export const PLAIN_NAME = /^[A-Za-z]\w{0,31}(-\w{1,31})*$/;

const name = z.string().regex(PLAIN_NAME, 'write a letter, then letters, digits, _ and -');
const port = z.int().min(1).max(0xfeff);

const dpid = z
  .union([z.string(), z.int()], 'write a datapath ID, as a string if it is large')
  .transform((given, context) => {
    const parsed = parseDpid(`${given}`);
    if (parsed === undefined || /^0+$/.test(parsed)) context.addIssue(`'${given}' is no datapath ID above 0`);
    return parsed ?? z.NEVER;
  });

const mac = z.string().transform((given, context) => {
  const parsed = parseMac(given);
  if (!parsed || (parsed >> 40n) & 1n) context.addIssue(`'${given}' is no unicast MAC address`);
  return formatMac(parsed ?? 0n);
});

const address = z
  .string()
  .transform((given) => (given.includes('/') ? given : `${given}/24`))
  .refine(ipaddr.IPv4.isValidCIDRFourPartDecimal, 'write an IPv4 address, such as 10.0.0.1/24');

const end = z.strictObject({ dpid, port });
const simulatorOnly = z.unknown().optional();

const planSchema = z.strictObject({
  switches: z
    .array(
      z.strictObject({
        dpid,
        name,
        ports: z.int().min(0).max(4096).optional(),
        bundles: z.boolean().optional(),
        tableLimit: z.int().optional(),
      }),
    )
    .min(1, 'name at least one switch'),
  links: z.array(z.strictObject({ a: end, b: end })).default([]),
  hosts: z
    .array(
      end.extend({
        name,
        mac,
        address,
        vlan: z.int().min(0).max(4094).optional(),
        gateway: z.ipv4().optional(),
      }),
    )
    .default([]),
  streams: simulatorOnly,
  seed: simulatorOnly,
});

/** A plan as files hold it, the user's and the lab's own. There, stations are `hosts`. */
export type PlanFile = Omit<NetworkPlan, 'stations'> & { readonly hosts: readonly DrawnStation[] };

export function planFileOf({ stations, ...rest }: NetworkPlan): PlanFile {
  return { ...rest, hosts: stations };
}

export function parseJsonPlan(value: unknown): NetworkPlan {
  const { switches, links, hosts } = parseAt('', planSchema, value);
  return { switches, links, stations: hosts };
}
