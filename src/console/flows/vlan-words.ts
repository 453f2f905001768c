import { VLAN_PRESENT } from '../../openflow/match.ts';

/** For display only. ovs-ofctl prints a VLAN ID with its tag bit, so that VLAN 500 reads as 4596. */
export function withVlanIds(actions: string): string {
  return actions.replace(/set_field:(\d+)->vlan_vid/g, (action, digits: string) =>
    BigInt(digits) & VLAN_PRESENT ? `${action} (VLAN ${BigInt(digits) - VLAN_PRESENT})` : action,
  );
}
