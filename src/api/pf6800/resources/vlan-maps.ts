/** 4.9: VLAN maps. The guide's ID is made of a map's attributes, so a map has one whatever its name in config. */
import type { Attributes } from '../../../config/schema.ts';
import { type Call, edit, type Resource } from '../call.ts';
import type { Element } from '../document.ts';
import { check } from '../errors.ts';
import { freeName } from '../patterns.ts';
import { VBRIDGE } from '../places.ts';
import { portFilter } from '../port-filter.ts';
import { showDpid, showHex } from '../spelling.ts';
import { ALL_SWITCHES, agrees, checkAtMostOne, dpid, dpidOrAll, name, oneOf, portName, vlanId } from '../values.ts';

const UNTAGGED = 0xffff;
const DATAPATH = /^[\da-f]{4}(-[\da-f]{4}){3}$/i;
const VLAN = { vlan_id: vlanId.optional(), no_vlan_id: oneOf('true').optional() };

export const VLAN_MAPS: Resource[] = [
  { uri: `${VBRIDGE.uri}/vlanmaps`, GET: list, POST: create },
  { uri: `${VBRIDGE.uri}/vlanmaps/{vlanmap_id}`, DELETE: remove },
  { uri: '/vlanmapinfo', DELETE: forget },
];

function idOf({ subdomain, switch: on = ALL_SWITCHES, vlan = UNTAGGED }: Attributes<'vlanmap'>): string {
  return `${subdomain ?? showDpid(on)}-${showHex(vlan, 4)}`;
}

function list(call: Call): Element {
  call.existing(VBRIDGE);
  return {
    vlanmaps: Array.from(call.children(VBRIDGE, 'vlanmap').values(), (map) => ({
      vlanmap_id: idOf(map),
      ofs_subdomain_name: map.subdomain,
      dp_id: map.switch && showDpid(map.switch),
      vlan_id: map.vlan,
      no_vlan_id: map.vlan ? undefined : true,
    })),
  };
}

async function create(call: Call): Promise<Element> {
  const fields = { dp_id: dpid.optional(), ofs_subdomain_name: name.optional(), ...VLAN };
  const { dp_id, ofs_subdomain_name, vlan_id, no_vlan_id } = await call.body('vlanmap', fields);
  checkAtMostOne({ dp_id, ofs_subdomain_name });
  checkAtMostOne({ vlan_id, no_vlan_id });
  check(vlan_id || no_vlan_id, 'vlan_id or no_vlan_id is required');
  const map = { vlan: vlan_id, switch: dp_id, subdomain: ofs_subdomain_name };
  await call.addUnnamed(VBRIDGE, 'vlanmap', map, freeName(vlan_id ? `vlan${vlan_id}` : 'untagged'));
  return { vlanmap: { vlanmap_id: idOf(map) } };
}

function remove(call: Call): Promise<void> {
  const given = call.key('vlanmap_id');
  // The case of a subdomain's name counts, and that of a datapath ID does not.
  const isOfSubdomain = [...call.children(VBRIDGE, 'vlanmap').values()].some(
    (map) => map.subdomain === given.slice(0, -5),
  );
  const scope = given.slice(0, -5).replace(DATAPATH, (digits) => (isOfSubdomain ? digits : digits.toLowerCase()));
  const vlan = Number.parseInt(given.slice(-4), 16);
  const query = call.query({ dp_id: dpidOrAll.optional(), ofs_subdomain_name: name.optional(), ...VLAN });
  const scopes = [query.dp_id && showDpid(query.dp_id), query.ofs_subdomain_name];
  const fits = scopes.every((one) => agrees(one, scope)) && agrees(query.vlan_id, vlan);
  check(fits && (!query.no_vlan_id || vlan === UNTAGGED), `the query does not describe the VLAN map ${given}`);
  return call.remove(() =>
    [...call.children(VBRIDGE, 'vlanmap')]
      .filter(([, map]) => idOf(map) === `${scope}-${showHex(vlan, 4)}`)
      .map(([child]) => edit('delete', call.path(VBRIDGE, `vlanmap:${child}`))),
  );
}

/** What has been learned is not config, so this one write is no job. */
function forget(call: Call): void {
  const { dp_id, port_name, vlan_id, no_vlan_id } = call.query({
    dp_id: dpid,
    port_name: portName.optional(),
    ...VLAN,
  });
  checkAtMostOne({ vlan_id, no_vlan_id });
  check(port_name || !(vlan_id || no_vlan_id), 'vlan_id and no_vlan_id need port_name');
  const isAtPort = portFilter(call, dp_id, port_name);
  call.controller.forgetStations(
    (station) =>
      station.byVlanMap &&
      station.dpid === dp_id &&
      isAtPort(station) &&
      agrees(no_vlan_id ? 0 : vlan_id, station.vlan),
  );
}
