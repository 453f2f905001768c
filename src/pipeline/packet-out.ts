import { matchOf, VLAN_PRESENT } from '../openflow/match.ts';
import { type Action, flow } from '../openflow/model.ts';
import { flowRule, type Rule } from '../openflow/rule.ts';
import { parseFrame } from '../packet/frame.ts';

export interface SentPacket {
  readonly inPort: number;
  readonly actions: readonly Action[];
  readonly data: Uint8Array;
}

/** A flow that does to such a frame what the packet-out does, so that both draw the same warnings. */
export function packetOutAsRule({ inPort, actions, data }: SentPacket): Rule {
  const frame = parseFrame(data);
  const match = matchOf({
    in_port: inPort,
    vlan_tci: frame?.vlans.length ? [VLAN_PRESENT, VLAN_PRESENT] : undefined,
    eth_type: frame?.ethertype,
    nw_proto: frame?.ip?.protocol,
  });
  return flowRule(flow({ match, actions }));
}
