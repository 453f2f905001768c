/** The forms of named services and of the objects that they speak of. */

import type { ReactElement } from 'react';
import { z } from 'zod';
import { isSame } from '../../config/changes.ts';
import { objectsOfKind } from '../../config/references.ts';
import type { Edit } from '../../config/request.ts';
import { type Attributes, KINDS, type Kind } from '../../config/schema.ts';
import { AUTO_IPV6 } from '../../config/services/addresses.ts';
import { referenceTo } from '../../config/services/catalog.ts';
import type { Rule } from '../../config/services/schema.ts';
import { type ConfigReader, listObjects, readObject } from '../../config/tree.ts';
import { deleteEdit, given } from '../staging/edits.ts';
import { FieldsDialog } from '../staging/FieldsDialog.tsx';
import { attributesOf, type Field, FieldRows, initialValues, type Rows, type Values } from '../staging/fieldRows.tsx';
import type { DialogProps } from '../staging/ObjectDialog.tsx';
import { StageDialog } from '../staging/StageDialog.tsx';
import { schemaErrors } from '../staging/schemaErrors.ts';
import type { StagedObject } from '../staging/stagedConfig.ts';
import { useForm } from '../staging/useForm.ts';
import { useStagedConfig } from '../staging/useStagedConfig.ts';

const ruleSchema = KINDS.service.numbered?.item ?? z.never();
const COMMON_PROTOCOLS = ['tcp 443', 'tcp 80', 'tcp 22', 'udp 53', 'icmp 8', 'ip'];

/** As set expressions name them. */
function references(config: ConfigReader, ...kinds: Kind[]): string[] {
  const paths = kinds.flatMap((kind) => Array.from(objectsOfKind(config, kind), ({ path }) => path.split(',')));
  return [...new Set(paths.map(([outer = '', inner]) => (inner ? referenceTo(outer, inner) : outer)))];
}

function setField(config: ConfigReader, name: string, label: string, ...more: string[]): Field {
  const options = [...more, ...references(config, 'group', 'network', 'host', 'router_interface')];
  return { name, label, type: 'list', options, placeholder: 'Choose, or type an expression and press Enter' };
}

function ownerField(config: ConfigReader): Field {
  return { name: 'owner', label: 'Owner', options: [...listObjects(config, '', 'owner').keys()], placeholder: 'None' };
}

const flag = (name: string, label: string): Field => ({ name, label, type: 'flag' });
const list = (name: string, label: string, placeholder: string): Field => ({ name, label, type: 'list', placeholder });

/** The errors of fields that take either family, where IPv6 has been given in its own. */
function twoOfIpv6(fields: Partial<Values>, ipv6: unknown): Record<string, string> {
  const names = Object.keys(fields).filter((name) => ipv6 && String(fields[name]).includes(':'));
  return Object.fromEntries(names.map((name) => [name, 'Beside an IPv6 address, this must be IPv4']));
}

function autoIpv6Field(label: string, placeholder: string): Field {
  const description = 'Made from the IPv4 address: 10.1.2.10 is ::10:1:2:10 if readable, and ::a01:20a if binary.';
  return { name: 'auto_ipv6_hosts', label, options: AUTO_IPV6, placeholder, description };
}

export function NetworkDialog(props: DialogProps<'network'>): ReactElement {
  const config = useStagedConfig();
  const others = references(config, 'network').filter((path) => path !== props.object?.path);
  const rows: Rows = [
    [
      { name: 'ip', label: 'Address', placeholder: '10.1.2.0/24' },
      { name: 'ip6', label: 'IPv6 address', placeholder: '2001:db8:1:2::/64' },
    ],
    [autoIpv6Field('IPv6 for hosts', 'None')],
    [ownerField(config), { name: 'subnet_of', label: 'Subnet of', options: others, placeholder: 'None' }],
    [flag('has_subnets', 'Has subnets')],
  ];
  return (
    <FieldsDialog
      {...props}
      kind="network"
      what="network"
      rows={rows}
      validate={({ ip, ip6 }) =>
        ip || ip6 ? twoOfIpv6({ ip }, ip6) : { ip: 'Give an address, an IPv6 address or both' }
      }
    />
  );
}

function machineErrors({ ip, range, ip6, range6 }: Values): Record<string, string> {
  if ((ip && range) || !(ip || range || ip6 || range6)) return { ip: 'Give either an address or a range' };
  return ip6 && range6
    ? { ip6: 'Give either an IPv6 address or an IPv6 range' }
    : twoOfIpv6({ ip, range }, ip6 || range6);
}

export function MachineDialog(props: DialogProps<'host'>): ReactElement {
  const config = useStagedConfig();
  const machines = [...objectsOfKind(config, 'host')];
  return (
    <FieldsDialog
      {...props}
      kind="host"
      what="host"
      taken={machines.flatMap(({ name, path }) =>
        !name.startsWith('id:') || path.startsWith(`${props.parent},`) ? name : [],
      )}
      rows={[
        [
          { name: 'ip', label: 'Address', placeholder: '10.1.2.10' },
          { name: 'range', label: 'Or a range', placeholder: '10.1.2.10-10.1.2.20' },
        ],
        [
          { name: 'ip6', label: 'IPv6 address', placeholder: '2001:db8:1:2::10' },
          { name: 'range6', label: 'Or an IPv6 range', placeholder: '2001:db8::10-2001:db8::20' },
        ],
        [autoIpv6Field('Or automatic IPv6', 'As its network says')],
        [ownerField(config)],
      ]}
      validate={machineErrors}
    />
  );
}

export function GroupDialog(props: DialogProps<'group'>): ReactElement {
  return (
    <FieldsDialog {...props} kind="group" what="group" rows={[[setField(useStagedConfig(), 'elements', 'Elements')]]} />
  );
}

export function OwnerDialog(props: DialogProps<'owner'>): ReactElement {
  const rows: Rows = [
    [list('admins', 'Admins', 'E-mail addresses; Enter ends each')],
    [list('watchers', 'Watchers', 'E-mail addresses; Enter ends each')],
    [flag('show_all', 'Show all'), flag('only_watch', 'Only watch')],
  ];
  return <FieldsDialog {...props} kind="owner" what="owner" rows={rows} />;
}

export type RouterKind = 'router' | 'router6';
export const ROUTER_WORDS = { router: 'router', router6: 'IPv6 router' };

export function RouterDialog<K extends RouterKind>(props: DialogProps<K> & { kind: K }): ReactElement {
  const rows: Rows = [
    [
      ownerField(useStagedConfig()),
      { name: 'routing', label: 'Routing', options: ['manual'], placeholder: 'Not said' },
    ],
    [list('model', 'Model', 'Optional')],
    [flag('managed', 'Managed')],
  ];
  return (
    <FieldsDialog
      {...props}
      what={ROUTER_WORDS[props.kind]}
      rows={rows}
      note="A router only gives names to addresses; it is no vRouter."
    />
  );
}

export function InterfaceDialog(props: DialogProps<'router_interface'>): ReactElement {
  const rows: Rows = [
    [
      { name: 'ip', label: 'Address', placeholder: 'Optional' },
      { name: 'ip6', label: 'IPv6 address', placeholder: 'Optional' },
    ],
    [{ name: 'hardware', label: 'Hardware', placeholder: 'Optional' }, ownerField(useStagedConfig())],
    [flag('vip', 'Virtual address'), flag('loopback', 'Loopback')],
  ];
  return (
    <FieldsDialog
      {...props}
      kind="router_interface"
      what="interface"
      rows={rows}
      validate={({ ip, ip6 }) => twoOfIpv6({ ip }, ip6)}
      note="Name it after its network, unless it is a virtual address or a loopback."
    />
  );
}

function ruleRows(config: ConfigReader, within = ''): Rows {
  return [
    [
      { name: `${within}action`, label: 'Action', options: ['permit', 'deny'], initial: 'permit' },
      { ...list(`${within}prt`, 'Protocols', 'Such as tcp 443'), options: COMMON_PROTOCOLS },
    ],
    [{ ...setField(config, `${within}src`, 'From', 'user'), initial: ['user'] }],
    [setField(config, `${within}dst`, 'To', 'user')],
  ];
}

/** A new service is given its first rule here. */
export function ServiceDialog(props: DialogProps<'service'>): ReactElement {
  const config = useStagedConfig();
  const others = references(config, 'service').filter((path) => path !== props.object?.path);
  const forNetspoc: Rows = [
    [{ name: 'overlaps', label: 'Overlaps', type: 'choices', options: others, placeholder: 'None' }],
    [
      flag('multi_owner', 'Several owners'),
      flag('unknown_owner', 'Unknown owner'),
      flag('has_unenforceable', 'Unenforceable'),
    ],
  ];
  const rows: Rows = [
    [{ ...setField(config, 'user', 'User'), description: 'Whom its rules mean by “user”.' }],
    ...(props.object ? [] : ruleRows(config, 'rules.')),
    [ownerField(config), { name: 'disable_at', label: 'Ends on', placeholder: 'Never, or such as 2099-12-31' }],
    [flag('disabled', 'Disabled'), flag('ipv4_only', 'IPv4 only'), flag('ipv6_only', 'IPv6 only')],
    ...(props.object ? forNetspoc : []),
  ];
  return (
    <FieldsDialog
      {...props}
      kind="service"
      what="service"
      rows={rows}
      validate={({ ipv4_only, ipv6_only }) => (ipv4_only && ipv6_only ? { ipv6_only: 'Choose one, or neither' } : {})}
    />
  );
}

/** With the count, so that the job fails if someone else has meanwhile added or deleted a rule. */
function rulePath(path: string, { rules }: Attributes<'service'>, number: number): string {
  return `${path},rules,${number}/${rules.length}`;
}

/** By its content, unless the service has it twice, so that what others do to the other rules is not in its way. */
export function ruleDeletion({ path, attributes }: StagedObject<'service'>, number: number): Edit {
  const value = attributes.rules[number - 1];
  const isAlone = attributes.rules.filter((rule) => isSame(rule, value)).length === 1;
  return isAlone
    ? { method: 'delete', params: { path: `${path},rules`, value } }
    : deleteEdit(rulePath(path, attributes, number));
}

interface RuleProps {
  service: StagedObject<'service'>;
  /** From 1; left out for a new one. */
  number?: number;
  onClose: () => void;
}

export function ServiceRuleDialog({ service, number, onClose }: RuleProps): ReactElement {
  const { name, path, attributes } = service;
  const config = useStagedConfig();
  const rows = ruleRows(config);
  const before: Rule | undefined = number ? attributes.rules[number - 1] : undefined;
  const ruleOf = (values: Values): ReturnType<typeof given> => given(attributesOf(rows, values));
  const form = useForm(initialValues(rows, before), (values) => schemaErrors(ruleSchema, ruleOf(values)));
  const value = ruleOf(form.values);
  // Rules may have come or gone since the form was first opened.
  const current = readObject(config, '', 'service', name) ?? attributes;
  const moved =
    current.rules.length !== attributes.rules.length && current.rules.findIndex((rule) => isSame(rule, before)) + 1;
  return (
    <StageDialog
      title={number ? `Edit rule ${number}` : 'New rule'}
      form={form}
      staged={() => ({
        label: number ? `Edit rule ${number} of service ${name}` : `Add a rule to service ${name}`,
        edits: [
          number
            ? {
                method: 'set',
                params: { path: moved ? rulePath(path, current, moved) : rulePath(path, attributes, number), value },
              }
            : { method: 'add', params: { path: `${path},rules`, value } },
        ],
        source: { form: 'service rule', props: { service, number }, values: form.values },
      })}
      onClose={onClose}
    >
      <FieldRows rows={rows} form={form} />
    </StageDialog>
  );
}
