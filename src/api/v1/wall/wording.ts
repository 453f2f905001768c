/** An alarm's message without the addresses that hosts' and OVN's databases bring into it. */

import { switchName } from '../../../controller/network/names.ts';
import type { State } from '../../state.ts';
import type { Alarm } from '../contract/network.ts';
import { endpointView } from '../views/physical.ts';

/** A database's target stands in brackets, and in the error after the colon. A tunnel's port may be named after its far address. */
export function wallMessage(state: State, { subject: { type, id, port }, message }: Alarm): string {
  if (type === 'host') return message.replace(/: .*/s, '');
  if (type === 'ovn') return message.replace(/ \(--.*?\) is away: .*/s, ' is away').replace(/: .*/s, '');
  const { config, network } = state;
  const link = type === 'link' ? network.observed.links.get(id) : undefined;
  const ends = link ? [link.a, link.b] : type === 'switch' && port !== undefined ? [{ dpid: id, port }] : [];
  return ends
    .filter((end) => network.observed.portAt(end)?.tunnel)
    .reduce((text, end) => {
      const name = switchName(config, network, end.dpid);
      return text.replace(`${name} ${endpointView(network, end).portName}`, () => `${name} (tunnel)`);
    }, message);
}
