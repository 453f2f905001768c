/** From a finding to the trace that shows it. */
import type { PairEffect } from '../../api/v1/contract/preview.ts';
import type { Witness } from '../../config/job.ts';
import { urlOf } from '../ui/urls.ts';

/** Flow text is easier to read and to change, but it tells neither a frame's length nor a second tag. */
export function urlOfWitness({ dpid, packet, frame, length }: Witness): string {
  return urlOf.packetTrace(dpid, length ? `${packet.split(',', 1)[0]} ${frame}` : packet);
}

/** A trace takes one packet, so no ranges, and no fields but the DSCP. */
const ONE_PACKET = /^(arp|ethernet|(ping|(tcp|udp|proto) \d+|icmp(v6)? \d+(\/\d+)?)( dscp \d+)?( over ipv[46])?)$/;

export function urlOfStations(from: string, to: string, traffic: readonly string[]): string {
  return urlOf.trace(
    from,
    to,
    traffic.find((part) => ONE_PACKET.test(part)),
  );
}

export function urlOfPair({ from, to, traffic, witness }: PairEffect): string {
  return witness ? urlOfWitness(witness) : urlOfStations(from.id, to.id, traffic);
}
