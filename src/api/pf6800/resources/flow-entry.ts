/** A dataflow's match and actions in the guide's fields (tables 3-10, 3-11, 4-17 and 4-18). */
import { formatIpv4, formatMac } from '../../../openflow/addresses.ts';
import type { Action, Match } from '../../../openflow/model.ts';
import type { Element } from '../document.ts';
import { showHex, showMac } from '../spelling.ts';

type View = 'physical' | 'virtual';

const VLAN_BITS = 0xfffn;

const mac = (value: bigint): string => showMac(formatMac(value));
const vlan = (value: bigint): string | undefined => (value & VLAN_BITS ? String(value & VLAN_BITS) : undefined);

/** By Weft's name for a field: the guide's, and its spelling. An action that sets it has `set` before that name. */
const FIELDS = new Map<string, readonly [string, (value: bigint) => string | undefined]>([
  ['in_port', ['inport', String]],
  ['eth_src', ['srcmac', mac]],
  ['eth_dst', ['dstmac', mac]],
  ['vlan_tci', ['vlan_id', vlan]],
  ['eth_type', ['ethernettype', (value) => `0x${showHex(value, 4)}`]],
  ['ip_dst', ['dstip', formatIpv4]],
]);

export function flowEntry(match: Match, actions: readonly Action[], view: View): Element {
  const terms = match.map(({ field, value }) => {
    const [name, show] = FIELDS.get(field.name) ?? [];
    // The VTN's view gives a dataflow's addresses, which are always one host's, with their prefix length.
    const length = view === 'virtual' && field.format === 'ipv4' ? '/32' : '';
    return name && { [name]: show?.(value)?.concat(length) };
  });
  return { match: Object.assign({}, ...terms), action: Object.assign({}, ...actions.map(actionFields)) };
}

function actionFields(action: Action): Element {
  if (action.type === 'output') return { outport: action.port };
  if (action.type === 'pop_vlan') return { stripvlanheader: true };
  if (action.type === 'mod_vlan_vid') return { setvlan_id: action.value };
  if (action.type !== 'set_field') return {};
  const [name, show] = FIELDS.get(action.field.name) ?? [];
  return name ? { [`set${name}`]: show?.(action.value) } : {};
}
