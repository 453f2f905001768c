import type { ReactElement } from 'react';
import { RESTRICTIONS } from '../../config/policy-schema.ts';
import { parsePrefix } from '../../config/prefix.ts';
import type { Attributes } from '../../config/schema.ts';
import { listObjects } from '../../config/tree.ts';
import { FieldsDialog } from '../staging/FieldsDialog.tsx';
import type { Field, Rows, Values } from '../staging/fieldRows.tsx';
import type { DialogProps } from '../staging/ObjectDialog.tsx';
import { useStagedConfig } from '../staging/useStagedConfig.ts';
import { nextNumber } from './renumber.ts';
import { PROTOCOL_NAMES } from './words.ts';

export const RESTRICTION_OPTIONS = Object.entries({
  srcmac: 'Source MAC',
  dstmac: 'Destination MAC',
  srcip: 'Source address',
  dstip: 'Destination address',
  ipproto: 'Protocol',
  srcport: 'Source port',
  dstport: 'Destination port',
} satisfies Record<keyof typeof RESTRICTIONS, string>).map(([value, label]) => ({ value, label }));

const PROTOCOLS = Array.from({ length: 255 }, (_, index) => index + 1)
  .sort((a, b) => Number(b in PROTOCOL_NAMES) - Number(a in PROTOCOL_NAMES))
  .map((number) => ({ value: String(number), label: PROTOCOL_NAMES[number] ?? String(number) }));

const text = (name: string, label: string): Field => ({ name, label, placeholder: 'Any' });
const number = (name: string, label: string): Field => ({ ...text(name, label), type: 'number' });
const protocol = { ...number('protocol', 'Protocol'), options: PROTOCOLS };
const addresses = [text('src', 'Source address'), text('dst', 'Destination address')];

/** Enough for most flow lists. */
export const SIMPLE_MATCH: Rows = [[protocol, number('dst_port', 'Destination port')], addresses];

const MATCH: Rows = [
  addresses,
  [protocol, number('icmp_type', 'ICMP type'), number('icmp_code', 'ICMP code')],
  [number('src_port', 'Source port'), { ...number('src_port_end', 'Last source port'), placeholder: 'No range' }],
  [
    number('dst_port', 'Destination port'),
    { ...number('dst_port_end', 'Last destination port'), placeholder: 'No range' },
  ],
  [text('src_mac', 'Source MAC'), text('dst_mac', 'Destination MAC')],
  [number('ethertype', 'EtherType'), number('vlan_priority', 'VLAN priority'), number('dscp', 'DSCP')],
];

export const isIpv6 = (address: unknown): boolean => parsePrefix(String(address).trim())?.version === 6;

/** What a match's attributes cannot be together. */
export function matchErrors(values: Partial<Values>, ipv6: boolean): Record<string, string | undefined> {
  const portless = values.protocol && !['6', '17', '132'].includes(String(values.protocol));
  const errors = (['src', 'dst'] as const).flatMap((side) => {
    const [address, first, last] = [values[side], values[`${side}_port`], values[`${side}_port_end`]];
    const foreign = address && parsePrefix(String(address)) && isIpv6(address) !== ipv6;
    return [
      [side, foreign && `The flow list is for ${ipv6 ? 'IPv6' : 'IPv4'}`],
      [`${side}_port`, first && portless && 'This protocol has no ports'],
      [`${side}_port_end`, last && (!first || Number(first) > Number(last)) && 'A range runs up from its first port'],
    ];
  });
  return Object.fromEntries(errors.filter(([, error]) => error));
}

export function FlowListDialog(props: DialogProps<'flowlist'>): ReactElement {
  const versions = [
    { value: 'ip', label: 'IPv4' },
    { value: 'ipv6', label: 'IPv6' },
  ];
  return (
    <FieldsDialog
      {...props}
      kind="flowlist"
      what="flow list"
      rows={[
        [{ name: 'ip_version', label: 'IP version', options: versions, placeholder: 'IPv4' }],
        [
          {
            name: 'restrict',
            label: 'Restrict its matches to',
            type: 'choices',
            options: RESTRICTION_OPTIONS,
            placeholder: 'Any field',
          },
        ],
      ]}
      note={props.object ? undefined : 'It matches nothing until you add a match to it.'}
    />
  );
}

export function MatchDialog(props: DialogProps<'match'>): ReactElement {
  const config = useStagedConfig();
  const { ip_version, restrict } = (config.get('', props.parent) ?? {}) as Attributes<'flowlist'>;
  const allowed: readonly string[] | undefined = restrict?.flatMap((name) => RESTRICTIONS[name]);
  const numbers = Array.from(listObjects(config, props.parent, 'match').keys(), Number);
  return (
    <FieldsDialog
      {...props}
      kind="match"
      what="match"
      nameLabel="Number"
      suggestName={() => String(nextNumber(numbers, 0xffff))}
      rows={MATCH.map((row) => row.map((field) => ({ ...field, hidden: allowed && !allowed.includes(field.name) })))}
      validate={(values) => matchErrors(values, ip_version === 'ipv6')}
      note="A packet must fit every field that is given. An address may be a prefix. Ports without a protocol mean TCP and UDP."
    />
  );
}

export function restrictionText(restrict: readonly string[]): string {
  return restrict
    .map((name) => RESTRICTION_OPTIONS.find(({ value }) => value === name)?.label ?? 'No field')
    .join(', ');
}
