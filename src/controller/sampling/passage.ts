/** A sample, put on the map. */
import type { Dpid } from '../../openflow/model.ts';
import { IP_PROTOCOL } from '../../packet/index.ts';
import type { ObservedHop } from '../network/observed/dataflows.ts';
import type { Agent } from './agents.ts';
import type { FlowSample } from './datagram.ts';
import { encapsulated, type Header, readHeader } from './header.ts';
import { type Spot, UNKNOWN_PORT, type Wiring } from './wiring.ts';

const BFD_PORT = 3784;

export interface Passage {
  /** Of the frame inside, if it was sampled in one of the host's tunnels. */
  readonly header: Header;
  readonly rate: number;
  /** Where it was sampled. */
  readonly spot: Spot;
  /** The ports by which the frame came and went. They may be on different bridges of the host. */
  readonly enter?: Spot;
  readonly leave?: Spot;
  /** The hop that it took inside a tunnel. */
  readonly underlay?: ObservedHop;
  /** The hosts at the far ends of its tunnels. */
  readonly fromHost?: string;
  readonly toHost?: string;
  readonly discarded: boolean;
}

function spotNumbered(wiring: Wiring, agent: Agent, dpid: Dpid, ifindex: number): Spot | undefined {
  const port = wiring.portNumbered(dpid, ifindex);
  if (port !== undefined) return wiring.spot(dpid, port);
  const told = agent.ports.get(ifindex);
  return told && wiring.network.portAt(told) ? wiring.spot(told.dpid, told.port) : undefined;
}

/** What an underlay's bridge samples of a tunnel is one more sight of the frame inside. */
function unwrapped(wiring: Wiring, bytes: Uint8Array, length: number, outer: Passage): Passage | undefined {
  const { header, rate, spot, leave: out } = outer;
  const { source, destination } = header;
  const type = header.payloadAt > 0 && wiring.tunnelTypeOf(spot.host, header);
  const inside = type && encapsulated(bytes, header, type);
  if (!inside || source === undefined || destination === undefined) return undefined;
  const [fromHost, toHost] = [wiring.hostAt(source), wiring.hostAt(destination)];
  const enter = fromHost === spot.host ? undefined : wiring.tunnelTo(spot.host, source, inside.key);
  const leave = enter ? undefined : wiring.tunnelTo(spot.host, destination, inside.key);
  const inner = (enter ?? leave) && readHeader(bytes.subarray(inside.at), length - inside.at);
  if (!inner) return undefined;
  inner.upkeep ||= inner.protocol === IP_PROTOCOL.udp && inner.destinationPort === BFD_PORT;
  const underlay = { dpid: spot.dpid, inPort: spot.port, outPort: out?.port ?? UNKNOWN_PORT };
  return { header: inner, rate, spot, enter, leave, underlay, fromHost, toHost, discarded: false };
}

/** `unplaced` if the bridge has no such port, and `unread` if the sample holds too little of an Ethernet frame. */
export function passageOf(
  wiring: Wiring,
  agent: Agent,
  dpid: Dpid,
  sample: FlowSample,
  hasStation: (spot: Spot) => boolean,
): Passage | 'unplaced' | 'unread' {
  const { input, output, ingress, egress, rate, discarded, header: bytes, length } = sample;
  const unknown = wiring.spot(dpid, UNKNOWN_PORT);
  const { host } = unknown;
  const tunnel = ingress && wiring.tunnelTo(host, ingress.source, sample.ingressKey, dpid);
  const spot = input ? spotNumbered(wiring, agent, dpid, input) : (tunnel ?? unknown);
  if (!spot) return 'unplaced';
  const header = bytes && readHeader(bytes, length);
  if (!header) return 'unread';
  const passage = {
    header,
    rate,
    spot,
    enter: spot,
    leave: output
      ? spotNumbered(wiring, agent, dpid, output)
      : egress && wiring.tunnelTo(host, egress.destination, sample.egressKey),
    underlay: undefined,
    fromHost: wiring.hostAt(ingress?.source),
    toHost: wiring.hostAt(egress?.destination),
    discarded,
  };
  // A tunnel between two VMs is their own business.
  return (input !== 0 && !hasStation(spot) && unwrapped(wiring, bytes, length, passage)) || passage;
}
