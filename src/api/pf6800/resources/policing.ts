/** 8.3 to 8.7: profiles where they are applied, with the meters and flows that they become. */
import { FLOOD_PROFILE } from '../../../config/policy-schema.ts';
import type { Attributes } from '../../../config/schema.ts';
import { listObjects, readObject } from '../../../config/tree.ts';
import type { PolicyUse } from '../../v1/contract/policy.ts';
import { qosEntries } from '../../v1/views/policy.ts';
import { type Call, edit, type Resource } from '../call.ts';
import { inOrder } from '../collections.ts';
import { countOf, rest, sum } from '../counts.ts';
import type { Element } from '../document.ts';
import { nodesOf, tenantOf, type VNode } from '../graph.ts';
import { byPath, statusOf, usesAt } from '../hits.ts';
import { Attribute } from '../patterns.ts';
import { type Place, VBRIDGE, VEXTERNAL, VTN } from '../places.ts';
import { showDpid } from '../spelling.ts';
import { agrees, dpid } from '../values.ts';
import { APPLIED, profileName, RATE_NUMBER } from './profiles.ts';
import { qosMatch } from './qos-match.ts';

type Meter = NonNullable<PolicyUse['meters']>[number];

interface PolicedPlace {
  readonly place: Place<'vtn' | 'vbridge' | 'vexternal'>;
  /** Whether the traffic of a vExternal is policed by the object of this name. */
  covers(external: VNode, name: string): boolean;
}

const PLACES: readonly PolicedPlace[] = [
  { place: VTN, covers: () => true },
  { place: VBRIDGE, covers: ({ interfaces }, name) => interfaces[0]?.peer?.node === name },
  { place: VEXTERNAL, covers: (external, name) => external.name === name },
];

function policing(policed: PolicedPlace): Resource[] {
  const { place } = policed;
  const profile = new Attribute(place, 'policing');
  return [
    {
      uri: `${place.uri}/policing`,
      GET: (call) => applied(call, policed, false),
      PUT: async (call) => profile.set(call, await profileName(call)),
      DELETE: (call) =>
        call.remove(() => (call.attributes(place)?.policing ? [edit('delete', call.path(place, 'policing'))] : [])),
    },
    { uri: `${place.uri}/policing/detail`, GET: (call) => applied(call, policed, true) },
  ];
}

function ratesOf(call: Call, profile: string): [string, Attributes<'rate'>][] {
  return [...inOrder(listObjects(call.controller.config, `profile:${profile}`, 'rate'))];
}

async function applied(call: Call, { place, covers }: PolicedPlace, detail: boolean): Promise<Element> {
  const { seqnum: wanted } = call.query({ seqnum: RATE_NUMBER.optional() });
  const prf_name = call.existing(place).policing;
  if (!prf_name) return { policing: {} };
  const externals = nodesOf(tenantOf(call)).filter((node) => node.map && covers(node, call.name(place)));
  const usesOf = byPath((await usesAt(call, place)).filter((use) => use.place === call.path(place)));
  const profileentries = ratesOf(call, prf_name)
    .filter(([seqnum]) => agrees(wanted, seqnum))
    .map(([seqnum, rate]) => ({
      seqnum,
      ...APPLIED.show(rate),
      ...policers(call, usesOf(`profile:${prf_name},rate:${seqnum}`), detail, (at) =>
        soleEntrance(call, externals, at),
      ),
    }));
  return { policing: { profile: { prf_name, profileentries } } };
}

/** A meter serves all of its place's ports on a switch, so it is one vExternal's only where there is no other. */
function soleEntrance(call: Call, externals: readonly VNode[], at: string): Element {
  const entrances = externals.flatMap(({ name, map = {} }) => {
    const ports = map.trunk ? (readObject(call.controller.config, '', 'trunk', map.trunk)?.members ?? []) : [map];
    return ports.filter((one) => one.switch === at).map(({ port }) => ({ vexternal: name, port, vlan_id: map.vlan }));
  });
  return (entrances.length === 1 && entrances[0]) || {};
}

async function flooding(call: Call, detail: boolean): Promise<Element> {
  if (!readObject(call.controller.config, '', 'profile', FLOOD_PROFILE)) return { policing: {} };
  const [first] = ratesOf(call, FLOOD_PROFILE);
  const usesOf = byPath(await usesAt(call, undefined));
  const profileentry = first && {
    ...APPLIED.show(first[1]),
    ...policers(call, usesOf(`profile:${FLOOD_PROFILE},rate:${first[0]}`), detail),
  };
  return { policing: { profile: { prf_name: FLOOD_PROFILE, profileentry } } };
}

/** The meters that switches hold, and then those that they should hold and do not. */
function policers(
  call: Call,
  uses: readonly PolicyUse[],
  detail: boolean,
  entrance?: (at: string) => Element,
): Element {
  const held = uses.flatMap(({ meters = [] }) => meters);
  const lacking = qosEntries(call.controller).filter(
    (entry) => entry.fault && uses.some(({ place, path }) => place === entry.place && path === entry.path),
  );
  const ofses = new Map<string, Element>();
  for (const one of [...held, ...lacking]) {
    const [counted, fault] = 'all' in one ? [one, undefined] : [undefined, one.fault];
    ofses.set(`${one.dpid} ${one.meter}`, {
      dp_id: showDpid(one.dpid),
      policer: { id: fault ? 'N/A' : one.meter, ...entrance?.(one.dpid), status: statusOf(fault) },
      statistics: detail && counted ? colours([counted]) : undefined,
    });
  }
  return { statistics: detail ? colours(held) : undefined, ofses: [...ofses.values()] };
}

function colours(meters: readonly Meter[]): Element {
  const total = sum(...meters.map(({ all }) => countOf(all)));
  const red = sum(...meters.map((meter) => countOf(meter.red)));
  const parts = Object.entries({ total, green_yellow: rest(total, red), red });
  return Object.fromEntries(
    parts.flatMap(([part, { packets, octets }]) => [
      [`${part}_packets`, packets],
      [`${part}_bytes`, octets],
    ]),
  );
}

function qosFlowEntries(call: Call): Element {
  const { dp_id } = call.query({ dp_id: dpid.optional() });
  const ofses = qosEntries(call.controller)
    .filter((entry) => agrees(dp_id, entry.dpid))
    .map((entry) => {
      const external = /,vexternal:([^,]+)$/.exec(entry.place)?.[1];
      const map = external ? readObject(call.controller.config, `vtn:${entry.vtn}`, 'vexternal', external) : undefined;
      return {
        dp_id: showDpid(entry.dpid),
        status: statusOf(entry.fault),
        match: { inport: map?.port, vlan_id: map?.vlan, ...qosMatch(entry.terms) },
        action: { policerid: entry.meter },
      };
    });
  return { qosflowentry: { qosflowentry_count: ofses.length, ofses } };
}

export const POLICING: Resource[] = [
  { uri: '/flooding/policing', GET: (call) => flooding(call, false) },
  { uri: '/flooding/policing/detail', GET: (call) => flooding(call, true) },
  ...PLACES.flatMap(policing),
  { uri: '/realnetwork/qosflowentries', GET: qosFlowEntries },
];
