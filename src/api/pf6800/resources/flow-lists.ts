/** 7.1 and 7.2: flow lists and their entries, also as the details of what uses them show them. */
import { z } from 'zod';
import { RESTRICTIONS } from '../../../config/policy-schema.ts';
import type { Attributes } from '../../../config/schema.ts';
import { listObjects, readObject } from '../../../config/tree.ts';
import type { PolicyUse } from '../../v1/contract/policy.ts';
import type { Call, Resource } from '../call.ts';
import { collection, created, inOrder, listed, update } from '../collections.ts';
import type { Element } from '../document.ts';
import { check } from '../errors.ts';
import { Field, type Fields, Form } from '../form.ts';
import { statistics } from '../hits.ts';
import { removal } from '../patterns.ts';
import { place, SEQUENCE } from '../places.ts';
import { showFlags, showHex, showMac } from '../spelling.ts';
import { agrees, decimal, ethertype, flags, guideName, ipv4, ipv6, mac, oneOf } from '../values.ts';

const FLOW_LIST = place(undefined, 'flowlist', 'fl_name', { newName: guideName(32) });
const MATCH = place(FLOW_LIST, 'match', 'seqnum', { list: 'flowlistentries', name: SEQUENCE });

const ipVersion = oneOf('ip', 'ipv6').optional();
type Version = NonNullable<Attributes<'flowlist'>['ip_version']>;
const SIDES = ['dst', 'src'] as const;

const FAMILIES = {
  ip: { address: ipv4, bits: 32, icmp: 'icmp' },
  ipv6: { address: ipv6, bits: 128, icmp: 'ipv6icmp' },
} as const;

function familyFields(version: Version): Fields {
  const { address, bits, icmp } = FAMILIES[version];
  const addresses = SIDES.flatMap((side) => [
    [`${version}${side}addr`, new Field(side, address, { dependent: `${side}_length` })],
    [`${version}${side}addrprefix`, new Field(`${side}_length`, decimal(1, bits))],
  ]);
  return {
    ...Object.fromEntries(addresses),
    [`${icmp}typenum`]: new Field('icmp_type', decimal(0, 255)),
    [`${icmp}codenum`]: new Field('icmp_code', decimal(0, 255)),
  };
}

const COMMON: Fields = {
  macdstaddr: new Field('dst_mac', mac, { spell: showMac }),
  macsrcaddr: new Field('src_mac', mac, { spell: showMac }),
  macethertype: new Field('ethertype', ethertype, { spell: (value) => `0x${showHex(Number(value), 4)}` }),
  macvlanpriority: new Field('vlan_priority', decimal(0, 7)),
  ipproto: new Field('protocol', decimal(1, 255)),
  ipdscp: new Field('dscp', decimal(0, 63)),
  l4dstport: new Field('dst_port', decimal(0, 0xffff), { dependent: 'dst_port_end' }),
  l4dstendport: new Field('dst_port_end', decimal(1, 0xffff)),
  l4srcport: new Field('src_port', decimal(0, 0xffff), { dependent: 'src_port_end' }),
  l4srcendport: new Field('src_port_end', decimal(1, 0xffff)),
};

/** The other family's fields are refused: to ignore one would widen the match. */
function matchForm(version: Version, other: Version): Form {
  const refused = new Field('', z.never(`it does not fit a flow list whose ip_version is ${version}`));
  const foreign = Object.fromEntries(Object.keys(familyFields(other)).map((name) => [name, refused]));
  return new Form(
    { ...COMMON, ...familyFields(version), ...foreign },
    {
      fromConfig(match) {
        const parts = SIDES.map((side) => {
          const [address, length] = match[side]?.toString().split('/') ?? [];
          return { [side]: address, [`${side}_length`]: length };
        });
        return Object.assign({}, match, ...parts);
      },
      toConfig({ dst_length, src_length, ...match }) {
        const prefixes = Object.entries({ dst: dst_length, src: src_length }).map(([side, length]) => {
          check(!length || match[side], `${version}${side}addrprefix needs ${version}${side}addr`);
          return length && { [side]: `${match[side]}/${length}` };
        });
        return Object.assign(match, ...prefixes);
      },
    },
  );
}

const FORMS = { ip: matchForm('ip', 'ipv6'), ipv6: matchForm('ipv6', 'ip') };

export function versionOf(call: Call, flowlist: string): Version {
  return readObject(call.controller.config, '', 'flowlist', flowlist)?.ip_version ?? 'ip';
}

const formAt = (call: Call): Form => FORMS[versionOf(call, call.name(FLOW_LIST))];

export const FLOW_LISTS: Resource[] = [
  ...collection({
    place: FLOW_LIST,
    root: 'flowlist',
    attributes: (call) =>
      call.body('flowlist', { ip_version: ipVersion, restrict: flags(Object.keys(RESTRICTIONS)).optional() }),
    show: (call, { ip_version = 'ip', restrict }) => ({
      flowlist: {
        fl_name: call.name(FLOW_LIST),
        ip_version,
        restrict: restrict && showFlags(restrict),
        flowlistentries: Array.from(listed(call, MATCH), ([seqnum, match]) => ({
          seqnum,
          ...FORMS[ip_version].show(match),
        })),
      },
    }),
    writes: {
      async DELETE(call) {
        const { ip_version } = call.query({ ip_version: ipVersion });
        if (agrees(ip_version, versionOf(call, call.name(FLOW_LIST)))) await removal(FLOW_LIST)(call);
      },
    },
  }),
  ...collection({
    place: MATCH,
    root: 'flowlistentry',
    attributes(call) {
      call.existing(FLOW_LIST);
      return created(call, 'flowlistentry', formAt(call));
    },
    show: (call, match) => ({ flowlistentry: { seqnum: call.name(MATCH), ...formAt(call).show(match) } }),
    writes: {
      PUT(call) {
        call.existing(MATCH);
        return update(call, MATCH, 'flowlistentry', formAt(call));
      },
    },
  }),
];

/** The `statistics` of an entry, and its `flowlist` with those of each match. */
export function matched(call: Call, flowlist: string | undefined, uses: readonly PolicyUse[]): Element {
  const own = statistics(uses.map(({ hits }) => hits));
  if (!flowlist) return { statistics: own };
  const ip_version = versionOf(call, flowlist);
  const matches = inOrder(listObjects(call.controller.config, `flowlist:${flowlist}`, 'match'));
  const flowlistentries = Array.from(matches, ([seqnum, match]) => ({
    seqnum,
    ...FORMS[ip_version].show(match),
    statistics: statistics(uses.flatMap(({ byMatch }) => byMatch[seqnum] ?? [])),
  }));
  return { statistics: own, flowlist: { fl_name: flowlist, ip_version, flowlistentries } };
}
