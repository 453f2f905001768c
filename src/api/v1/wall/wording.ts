/** An alarm's message without the addresses that hosts' databases bring into it. */

import { switchName } from '../../../controller/network/names.ts';
import type { State } from '../../state.ts';
import type { Alarm } from '../contract/network.ts';
import { endpointView } from '../views/physical.ts';

/** What follows a host's colon is an error, with its target. A tunnel's port may be named after its far address. */
export function wallMessage(state: State, { subject: { type, id, port }, message }: Alarm): string {
  if (type === 'host') return message.replace(/: .*/s, '');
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
