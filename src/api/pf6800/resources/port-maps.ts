/** 4.3 and 4.10: port maps, which the guide calls OFS maps. */
import type { Edit } from '../../../config/request.ts';
import { type Call, edit, type Resource } from '../call.ts';
import type { Element } from '../document.ts';
import { check } from '../errors.ts';
import { nodeAt, nodesAt, type PortMap, type VNode } from '../graph.ts';
import { VEXTERNAL, VTN } from '../places.ts';
import { portAgrees, portNumber } from '../port-filter.ts';
import { showDpid } from '../spelling.ts';
import { agrees, checkAtMostOne, dpid, encodedPortName, name, portName, truth, vlanId } from '../values.ts';

const ATTRIBUTES = ['switch', 'port', 'trunk', 'vlan', 'tagged'] as const;

const FIELDS = {
  dp_id: dpid.optional(),
  port_name: portName.optional(),
  trunk_port_name: name.optional(),
  vlan_id: vlanId.optional(),
  tagged: truth.optional(),
};

interface Given {
  readonly dp_id?: string;
  readonly port_name?: string;
  readonly trunk_port_name?: string;
  readonly vlan_id?: number;
  readonly tagged?: boolean;
}

export const PORT_MAPS: Resource[] = [
  {
    uri: `${VTN.uri}/ofsmaps`,
    GET: (call) => ({
      ofsmaps: nodesAt(call, VEXTERNAL)
        .filter(({ map }) => map)
        .map((node) => ({ vnodename: node.name, ...shown(node) })),
    }),
  },
  {
    uri: `${VEXTERNAL.uri}/ofsmap`,
    GET: (call) => ({ ofsmap: shown(nodeAt(call, VEXTERNAL)) }),
    async PUT(call) {
      const map = mapOf(await call.body('ofsmap', { ...FIELDS, port_name: encodedPortName.optional() }));
      check(map.trunk || (map.switch && map.port), 'dp_id and port_name, or trunk_port_name, are required');
      await call.inTurn(() => call.land(...editsTowards(call, map)));
    },
    DELETE(call) {
      const wanted = mapOf(call.query(FIELDS));
      return call.remove(() =>
        describes(call, wanted, call.attributes(VEXTERNAL) ?? {}) ? editsTowards(call, {}) : [],
      );
    },
  },
];

function mapOf({ dp_id, port_name, trunk_port_name, vlan_id, tagged }: Given): PortMap {
  checkAtMostOne({ dp_id, trunk_port_name });
  checkAtMostOne({ port_name, trunk_port_name });
  return { switch: dp_id, port: port_name, trunk: trunk_port_name, vlan: vlan_id, tagged };
}

/** Whether a query speaks of this map: in the words that made it, or in those that a GET gives. */
function describes(call: Call, wanted: PortMap, map: PortMap): boolean {
  const fits =
    (['switch', 'trunk', 'vlan'] as const).every((one) => agrees(wanted[one], map[one])) &&
    (agrees(wanted.tagged, isTagged(map)) || wanted.tagged === map.tagged);
  if (!fits || portAgrees(call, wanted.port, map)) return fits;
  // A port that is gone has taken its number along, so nothing tells whether a number means it.
  const { switch: on = '', port = '' } = map;
  const asked = wanted.port ?? '';
  const areGone = [asked, port].every((one) => portNumber(call, on, one) === undefined);
  const mayMeanIt = areGone && /^\d+$/.test(asked) && /\D/.test(port);
  check(!mayMeanIt, `port_name: the switch has no port ${asked}; the map is on '${port}', so give that name`);
  return false;
}

/** Attribute by attribute, since a `set` of the vExternal would replace its interface too. */
function editsTowards(call: Call, map: PortMap): Edit[] {
  const current = call.attributes(VEXTERNAL);
  return ATTRIBUTES.flatMap((attribute) => {
    const path = call.path(VEXTERNAL, attribute);
    if (map[attribute] !== undefined) return edit('set', path, map[attribute]);
    return current?.[attribute] === undefined ? [] : edit('delete', path);
  });
}

function isTagged({ vlan, tagged }: PortMap): boolean {
  return vlan !== undefined && tagged !== false;
}

export function portMapFields(map: PortMap, tagField: string): Element {
  const port = map.trunk
    ? { trunk_port_name: map.trunk }
    : { dp_id: map.switch && showDpid(map.switch), port_name: map.port };
  return { ...port, vlan_id: map.vlan, [tagField]: isTagged(map) ? 'tagged' : 'untagged' };
}

function shown({ map, generated }: VNode): Element {
  const origin = generated ? { type: 'dynamic', maptype: 'vlan-map' } : { type: 'static', maptype: 'ofs-map' };
  return map ? { ...origin, ...portMapFields(map, 'vlan_tag') } : {};
}
