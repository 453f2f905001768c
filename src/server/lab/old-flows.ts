/**
 * Finds the flows that came over OpenFlow 1.0, as `ovs-ofctl` sends them by default. A later version refuses their
 * `strip_vlan` or `dec_ttl` without that header in the match, and turns their `mod_vlan_vid` into a push.
 */

/** Open vSwitch shows this flag on each of them. */
const FLAGGED = /\breset_counts /;
const LATER_ONLY = /\b(importance=|no_packet_counts|no_byte_counts|packet_type=)/;
const NOT_IDENTITY =
  /\b((cookie|duration|n_packets|n_bytes|idle_timeout|hard_timeout)=\S+|send_flow_rem|check_overlap|reset_counts) /g;

export interface Dumps {
  /** From `ovs-ofctl`, over the bridge's latest version and over 1.0. */
  readonly newest: string;
  readonly oldest: string;
  /** From `bridge/dump-flows`, which spells each action as it came. */
  readonly held: string;
}

export function mayHaveOldFlows(newest: string): boolean {
  return FLAGGED.test(newest);
}

/** What comes before a flow's actions; its table, priority and match; and its actions. */
function partsOf(line: string): { head: string; key: string; actions: string } {
  const at = Math.max(line.indexOf('actions='), 0);
  const head = line.slice(0, at);
  const key = head
    .replace(NOT_IDENTITY, '')
    .replace('table_id=', 'table=')
    .replace('vlan_tci=0x0000/0x1fff', 'vlan_tci=0x0000')
    .split(/[\s,]+/)
    .filter(Boolean)
    .join();
  return { head, key, actions: line.slice(at) };
}

function actionsByKey(dump: string): Map<string, string> {
  const lines = dump.split('\n').filter(Boolean);
  return new Map(lines.map(partsOf).map(({ key, actions }) => [key, actions]));
}

/** A flow counts as old only if 1.0 says all that the bridge holds of it. */
export function partOldFlows({ newest, oldest, held }: Dumps): { flows: string; oldFlows: string } {
  const [overOldest, asHeld] = [actionsByKey(oldest), actionsByKey(held)];
  const flows: string[] = [];
  const oldFlows: string[] = [];
  for (const line of newest.split('\n')) {
    const { head, key } = partsOf(line);
    const actions = FLAGGED.test(head) && !LATER_ONLY.test(head) && overOldest.get(key);
    if (actions && actions === asHeld.get(key)) oldFlows.push(head.replace(FLAGGED, '') + actions);
    else flows.push(line);
  }
  return { flows: flows.join('\n'), oldFlows: oldFlows.join('\n') };
}
