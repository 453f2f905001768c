/** The objects of named services, with Netspoc's names and values. See docs/reference/services.md. */
import { z } from 'zod';
import { formatAddress, formatPrefix, networkOf, parsePrefix } from '../prefix.ts';
import type { KindRules } from '../schema.ts';
import { description, setOf, spelled } from '../values.ts';
import { AUTO_IPV6 } from './addresses.ts';
import { MACHINE_ID, NAME, spellElements } from './expressions.ts';
import { formatProtocol, parseProtocol } from './protocols.ts';
import { parseSpan } from './spans.ts';

const NAME_RULE = 'a name is 1 to 255 letters, digits, hyphens and underscores';
export const plainName = z.string().regex(new RegExp(`^${NAME}$`, 'u'), NAME_RULE);
export const machineName = z
  .string()
  .regex(new RegExp(`^(?:${NAME}|${MACHINE_ID})$`, 'u'), `${NAME_RULE}, or an ID such as id:a@example.com`);

/** To Netspoc every value is a list, so a list of one stands for its value. */
function one<T extends z.ZodType>(schema: T): z.ZodType<z.output<T>> {
  return z.preprocess((value) => (Array.isArray(value) && value.length === 1 ? value[0] : value), schema);
}

/** A single value stands for a list of one. `read` gives the values in a text, each in its one spelling. */
function many(read: (text: string) => string[]): z.ZodType<string[]> {
  return z.preprocess((value, context) => {
    if (value === undefined) return value;
    return [value].flat().flatMap((text: unknown) => {
      try {
        if (typeof text !== 'string') throw new SyntaxError('expected a string or a list of strings');
        return read(text);
      } catch (error) {
        if (!(error instanceof SyntaxError)) throw error;
        context.addIssue({
          code: 'custom',
          message: `${JSON.stringify(text ?? null).slice(0, 200)}: ${error.message}`,
        });
        return [];
      }
    });
  }, setOf(z.string()));
}

function words(what: string, pattern: RegExp): z.ZodOptional<z.ZodType<string[]>> {
  return many((text) => {
    const found = text.split(',').map((word) => word.trim());
    if (!found.every((word) => pattern.test(word))) throw new SyntaxError(`expected ${what}`);
    return found;
  }).optional();
}

/** Netspoc writes a flag as an attribute without a value. */
const flag = z.preprocess((value) => value ?? true, z.boolean()).optional();

const ruleElements = many((text) => spellElements(text, 'in a rule'));
const elements = many((text) => spellElements(text, 'elsewhere'));

const networkAddress = spelled('a network with no bits set beyond its prefix, such as 10.1.2.0/24', (text) => {
  const prefix = text.includes('/') ? parsePrefix(text) : undefined;
  return prefix && networkOf(prefix) === prefix.address && formatPrefix(prefix);
});

const machineAddress = spelled('an IP address', (text) => {
  const prefix = text.includes('/') ? undefined : parsePrefix(text);
  return prefix && formatAddress(prefix.version, prefix.address);
});

const addressOrPrefix = spelled('an IP address or prefix', (text) => {
  const prefix = parsePrefix(text);
  return prefix && (text.includes('/') ? formatPrefix(prefix) : formatAddress(prefix.version, prefix.address));
});

const range = spelled('a rising range of addresses, such as 10.1.1.10-10.1.1.20', (text) => {
  const span = text.includes('-') ? parseSpan(text) : undefined;
  return span && `${formatAddress(span.version, span.first)}-${formatAddress(span.version, span.last)}`;
});

/** `ip6` and `range6` take only IPv6, where `ip` and `range` take either. */
function onlyIpv6(schema: z.ZodType<string, string>, twin: string): z.ZodOptional<z.ZodType<string>> {
  return one(schema.refine((text) => text.includes(':'), `expected IPv6; IPv4 goes in '${twin}'`)).optional();
}

const auto_ipv6_hosts = one(z.enum(AUTO_IPV6)).optional();
const date = spelled('a date such as 2099-12-31', (text) => z.iso.date().safeParse(text).success && text);
const owner = one(plainName).optional();
const addressees = words('an e-mail address', /^(?:guest|[^\s@;]{1,64}@[^\s@;]{1,255})$/);
const remark = one(z.string().min(1).max(255)).optional();

const ruleSchema = z.strictObject({
  action: z.enum(['permit', 'deny']),
  src: ruleElements,
  dst: ruleElements,
  prt: many((text) => text.split(',').map((part) => formatProtocol(parseProtocol(part)))),
});

export type Rule = z.output<typeof ruleSchema>;

/** `managed`, `model` and `routing` describe the device, and are only kept. */
const router = z.strictObject({
  description,
  owner,
  managed: z.preprocess((value) => value ?? true, z.union([z.boolean(), z.enum(['standard', 'full'])])).optional(),
  model: words('a model', /^.{1,64}$/),
  routing: one(z.literal('manual')).optional(),
});

export const SERVICE_ATTRIBUTES = {
  /** Has `ip`, `ip6` or both. */
  network: z.strictObject({
    description,
    ip: one(networkAddress).optional(),
    ip6: onlyIpv6(networkAddress, 'ip'),
    auto_ipv6_hosts,
    owner,
    subnet_of: one(z.string().regex(new RegExp(`^network:${NAME}$`, 'u'), 'expected network:NAME')).optional(),
    has_subnets: flag,
  }),
  /** Has `ip` or `range`, `ip6` or `range6`, or one of each. */
  host: z.strictObject({
    description,
    ip: one(machineAddress).optional(),
    range: one(range).optional(),
    ip6: onlyIpv6(machineAddress, 'ip'),
    range6: onlyIpv6(range, 'range'),
    auto_ipv6_hosts,
    owner,
  }),
  group: z.strictObject({ description, elements }),
  owner: z.strictObject({ description, admins: addressees, watchers: addressees, show_all: flag, only_watch: flag }),
  router,
  /** A router's IPv6 instance: what `router:` means in a job with `"ipv6": true`. */
  router6: router,
  /** Named after its network, unless it is a `vip` or a `loopback`. */
  router_interface: z.strictObject({
    description,
    ip: one(addressOrPrefix).optional(),
    ip6: onlyIpv6(addressOrPrefix, 'ip'),
    vip: flag,
    loopback: flag,
    hardware: remark,
    owner,
  }),
  service: z.strictObject({
    description,
    owner,
    disabled: flag,
    disable_at: one(date).optional(),
    overlaps: words('service:NAME', new RegExp(`^service:${NAME}$`, 'u')),
    multi_owner: flag,
    unknown_owner: flag,
    has_unenforceable: flag,
    ipv4_only: flag,
    ipv6_only: flag,
    user: elements,
    rules: z.preprocess((value) => (value === undefined ? value : [value].flat()), z.array(ruleSchema)),
  }),
} as const;

/** Netspoc's attributes that would act on packets, and that Weft cannot honour. */
const unsupported = [
  ...['nat', 'bind_nat', 'nat_in', 'nat_out', 'crosslink', 'unnumbered', 'negotiated', 'secondary', 'virtual'],
  ...['general_permit', 'reroute_permit', 'filter_only', 'no_in_acl', 'dhcp_client', 'dhcp_server', 'hub', 'spoke'],
  ...['log', 'log_default', 'log_deny', 'unnumbered6', 'negotiated6', 'foreach'],
];

const topLevel: KindRules = { within: ['top'], name: plainName, unsupported };

export const SERVICE_KIND_RULES: Readonly<Record<keyof typeof SERVICE_ATTRIBUTES, KindRules>> = {
  network: topLevel,
  host: { within: ['network'], name: machineName, unsupported },
  group: topLevel,
  owner: topLevel,
  router: topLevel,
  router6: topLevel,
  router_interface: { within: ['router', 'router6'], name: plainName, word: 'interface', unsupported },
  service: { ...topLevel, numbered: { attribute: 'rules', item: ruleSchema } },
};

export const ROUTER_KINDS = ['router', 'router6'] as const;
