/**
 * Open vSwitch samples a packet once, and reports what its first pass does. A packet that goes on in a second pass, as
 * after `ct`, is reported as discarded.
 */
import type { Action, Dpid } from '../../openflow/model.ts';
import type { NetworkReader } from '../network/network.ts';
import type { Holdings } from '../switches/holdings.ts';

const SECOND_PASS: readonly Action['type'][] = [
  'ct',
  'group',
  'pop_mpls',
  'decap',
  'check_pkt_larger',
  'unknown_action',
];

function goesOn(actions: readonly Action[]): boolean {
  return actions.some(
    (action) =>
      SECOND_PASS.includes(action.type) ||
      (action.type === 'controller' && action.pause) ||
      ('actions' in action && goesOn(action.actions ?? [])),
  );
}

const judged = new WeakMap<Holdings, { readonly version: number; readonly onePass: boolean }>();

function hasOnePass(holdings: Holdings): boolean {
  const { version } = holdings.foreign;
  const known = judged.get(holdings);
  if (known?.version === version) return known.onePass;
  let onePass = true;
  for (const key of holdings.foreign.keys) {
    onePass = !goesOn(holdings.flows.get(key)?.flow.actions ?? []);
    if (!onePass) break;
  }
  judged.set(holdings, { version, onePass });
  return onePass;
}

/** True if Weft holds the flows of that switch and of all that are patched to it, and none makes a second pass. */
export function meansDrop({ switches, observed }: NetworkReader, dpid: Dpid): boolean {
  const patched = new Set([dpid]);
  for (const each of patched) {
    const one = switches.get(each);
    if (!one?.synced || !hasOnePass(one.holdings)) return false;
    for (const port of observed.bridges.get(each)?.ports.values() ?? []) {
      const link = port.peer ? observed.linkAt(port) : undefined;
      if (link) patched.add(link.a.dpid).add(link.b.dpid);
    }
  }
  return true;
}
