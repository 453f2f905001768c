import { type Action, PORT } from '../../openflow/model.ts';
import { groupRule } from '../../openflow/rule.ts';
import { ETHERTYPE } from '../../packet/index.ts';
import { GROUP_RANGE } from '../layout.ts';
import type { GeneratedRule } from '../rulebook.ts';
import { PORTS_IN_A_GROUP_ID } from './route-rules.ts';
import { output, POP_VLAN } from './vocabulary.ts';

/** A group works on a copy, so the frame itself keeps its tag. Its ID is that of a failover group with no second port. */
export function untaggedCopy(port: number): { actions: Action[]; groups: GeneratedRule[] } {
  const send = [POP_VLAN, output(port)];
  const slot = port === PORT.IN_PORT ? 0 : port;
  if (slot >= PORTS_IN_A_GROUP_ID)
    return { actions: [...send, { type: 'push_vlan', ethertype: ETHERTYPE.vlan }], groups: [] };
  const id = GROUP_RANGE.first + slot * PORTS_IN_A_GROUP_ID;
  const group = groupRule({ id, type: 'indirect', buckets: [{ weight: 0, actions: send }] });
  return { actions: [{ type: 'group', group: id }], groups: [{ ...group, purpose: 'fabric' }] };
}
