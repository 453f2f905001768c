/** Which bridge an agent's samples are from, where no counter record has said so. Ifindexes repeat from host to host. */
import type { Dpid } from '../../openflow/model.ts';
import type { Hosts } from '../hosts/hosts.ts';
import type { HostBridge } from '../network/observed/bridges.ts';
import { addressKeyOf } from './address-keys.ts';
import type { Datagram, FlowSample } from './datagram.ts';
import { readHeader } from './header.ts';
import type { Parties } from './parties.ts';
import type { SflowSettings } from './settings.ts';
import type { Wiring } from './wiring.ts';

export interface Placing {
  readonly dpid?: Dpid;
  /** Nothing in a later datagram could point elsewhere. */
  readonly sure?: boolean;
  /** How Weft knows the bridge, or why it does not, as a clause. */
  readonly evidence: string;
}

export interface Surroundings {
  readonly wiring: Wiring;
  readonly parties: Parties;
  settings(): ReadonlyMap<Dpid | undefined, SflowSettings | undefined>;
  readonly hosts: Pick<Hosts, 'get'>;
  /** Another agent that is being heard is known to be this bridge. */
  isTaken(dpid: Dpid): boolean;
}

type Clue = readonly [evidence: string, sure: boolean, pointsAt: (bridge: HostBridge) => boolean];

function fits(wiring: Wiring, { dpid, host }: HostBridge, { input, ingress, ingressKey }: FlowSample): boolean {
  if (input) return wiring.portNumbered(dpid, input) !== undefined;
  return !ingress || wiring.tunnelTo(host, ingress.source, ingressKey, dpid) !== undefined;
}

export function place(around: Surroundings, from: string, { agent, samples }: Datagram): Placing {
  const { wiring, parties, hosts, isTaken } = around;
  const settings = around.settings();
  const macs = samples.map(({ header, length }) => header && readHeader(header, length)?.sourceMac);
  /** For each sample from a port whose station a database names: whether that station sent it. */
  const senders = ({ dpid }: HostBridge): boolean[] =>
    samples.flatMap(({ input }, index) => {
      const named = parties.namedAt(wiring.spot(dpid, wiring.portNumbered(dpid, input) ?? 0));
      return named.length > 0 ? named.some(({ mac }) => mac === macs[index]) : [];
    });
  const tunnelHosts = samples.map(({ ingress, egress }) => wiring.hostAt(ingress?.destination ?? egress?.source));
  const [sender, stated] = [from, agent].map((address) => wiring.hostAt(addressKeyOf(address)));
  const isSetUp = ({ dpid }: HostBridge): boolean => samples.every(({ rate }) => rate === settings.get(dpid)?.rate);
  const isLocal = ({ host }: HostBridge): boolean => !hosts.get(host)?.link.peer;
  /** Without this, the samples of a host that Weft does not know would go to any bridge with the same ifindexes. */
  const isPlausible = (bridge: HostBridge): boolean => !isTaken(bridge.dpid) && !senders(bridge).includes(false);

  const clues: Clue[] = [
    ['its samples name the address of a tunnel of that host', true, ({ host }) => tunnelHosts.includes(host)],
    ['a station of that bridge sent what it sampled', true, (bridge) => senders(bridge).includes(true)],
    [`${from} is that host`, false, ({ host }) => host === sender || hosts.get(host)?.link.peer === from],
    [
      `its agent address is that host's`,
      false,
      (one) => (one.host === stated || settings.get(one.dpid)?.agent === agent) && isPlausible(one),
    ],
    [
      'no other bridge with sFlow fits its samples',
      false,
      (one) => isSetUp(one) && isPlausible(one) && (isLocal(one) || !sender),
    ],
  ];
  let bridges = [...wiring.network.observed.bridges.values()].filter((bridge) =>
    samples.every((sample) => fits(wiring, bridge, sample)),
  );
  if (bridges.length === 0) return { evidence: 'no known bridge has the ports that it names' };
  let first: Clue | undefined;
  for (const clue of clues) {
    const left = bridges.filter(clue[2]);
    if (left.length === 0) continue;
    first ??= clue;
    bridges = left;
    if (left.length === 1) return { dpid: left[0]?.dpid, evidence: first[0], sure: first === clue && clue[1] };
  }
  return { evidence: first ? 'its samples fit several bridges' : 'nothing tells which host it is on' };
}
