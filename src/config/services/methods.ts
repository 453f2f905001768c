/** Netspoc-API's deprecated methods, each as the edit that it stands for. */
import { z } from 'zod';
import { parseIpv4 } from '../../openflow/addresses.ts';
import { netmaskOf, parsePrefix } from '../prefix.ts';
import type { Edit } from '../request.ts';
import { machineName, plainName } from './schema.ts';

const AUTO = '[auto]';
const value = z.unknown().refine((given) => given != null, 'is missing');

/** A mask is dotted, or a length. */
function lengthOf(mask: string): number {
  if (/^\d{1,3}$/.test(mask)) return Number(mask);
  const lengths = Array.from({ length: 33 }, (_, length) => netmaskOf({ version: 4, length }));
  return lengths.indexOf(parseIpv4(mask) ?? -1n);
}

const createMachine = z
  .strictObject({
    name: machineName,
    network: z
      .string()
      .refine((name) => name === AUTO || plainName.safeParse(name).success, 'expected a name or [auto]'),
    ip: z.string(),
    mask: z.union([z.string(), z.int()]).optional(),
    owner: z.string().nullish(),
  })
  .transform(({ name, network, ip, mask = '', owner }, context): Edit => {
    const [first = ''] = ip.split('-').map((end) => end.trim());
    const subnet = `${first}/${lengthOf(String(mask))}`;
    if (!parsePrefix(first))
      context.addIssue({ code: 'custom', path: ['ip'], message: `'${ip}' is not an IP address` });
    if (network === AUTO && !parsePrefix(subnet))
      context.addIssue({ code: 'custom', path: ['mask'], message: '[auto] needs a mask such as 255.255.255.0' });
    const path = `network:${network === AUTO ? `[${subnet}]` : network},host:${name}`;
    const attributes = { [ip.includes('-') ? 'range' : 'ip']: ip, ...(owner && { owner }) };
    return { method: 'add', params: { path, value: attributes } };
  });

const modifyMachine = z
  .strictObject({ name: machineName, owner: value })
  .transform(({ name, owner }): Edit => ({ method: 'set', params: { path: `host:${name},owner`, value: owner } }));

const createOwner = z
  .strictObject({
    name: plainName,
    admins: value,
    watchers: z.unknown().optional(),
    ok_if_exists: z.union([z.boolean(), z.literal([0, 1])]).optional(),
  })
  .transform(({ name, admins, watchers, ok_if_exists }): Edit => {
    const attributes = { admins, ...(watchers != null && { watchers }) };
    return { method: 'add', params: { path: `owner:${name}`, value: attributes, ok_if_exists: Boolean(ok_if_exists) } };
  });

const addToGroup = z
  .strictObject({ name: plainName, object: value })
  .transform(
    ({ name, object }): Edit => ({ method: 'add', params: { path: `group:${name},elements`, value: object } }),
  );

/** Each reads a method's `params`. */
export const DEPRECATED_METHODS: ReadonlyMap<string, z.ZodType<Edit>> = new Map<string, z.ZodType<Edit>>([
  ['create_host', createMachine],
  ['modify_host', modifyMachine],
  ['create_owner', createOwner],
  ['add_to_group', addToGroup],
]);
