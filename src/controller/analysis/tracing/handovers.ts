/** What it means when a bridge hands a packet to a controller other than Weft. */
import { readNumber } from '../../../packet/bytes.ts';
import type { ControllerOutput, Hop, Impasse } from '../../../pipeline/index.ts';
import type { NetworkReader } from '../../network/network.ts';
import type { HostBridge } from '../../network/observed/bridges.ts';

const UNRESOLVED: Impasse = {
  outcome: 'unknown',
  why: "OVN does not know the next hop's MAC address yet, so ovn-controller holds the packet and asks for that",
};
const REFUSED: Impasse = { outcome: 'lost', why: 'OVN refuses it, and ovn-controller tells the sender so' };
const NOTED: Impasse = { outcome: 'lost', why: 'OVN drops it, and ovn-controller only takes note of that' };

/** By the number that ovn-controller puts first in `userdata`. */
const OVN_REQUESTS = new Map<number, Impasse>([
  ...[0, 9].map((code) => [code, UNRESOLVED] as const),
  ...[10, 11, 14, 20, 22, 24].map((code) => [code, REFUSED] as const),
  ...[1, 4, 7, 17].map((code) => [code, NOTED] as const),
]);
const OVN_HEADER = 8;

function isOvns({ ports }: HostBridge): boolean {
  return [...ports.values()].some(({ name, externalIds }) => name.startsWith('ovn-') || 'ovn-installed' in externalIds);
}

function meaningOf({ userdata }: ControllerOutput, bridge: HostBridge): Impasse {
  const code = userdata && userdata.length >= OVN_HEADER && isOvns(bridge) ? readNumber(userdata, 0, 4) : undefined;
  const who = code === undefined ? "the bridge's controller" : 'ovn-controller';
  return (
    OVN_REQUESTS.get(code ?? -1) ?? {
      outcome: 'unknown',
      why: `it is handed to ${who}, and Weft cannot tell what that does with it`,
    }
  );
}

/** For a hop that sends the packet nowhere else. */
export function handoverAt(network: NetworkReader, { dpid, trace }: Hop): Impasse | undefined {
  const bridge = network.observed.bridges.get(dpid);
  const isForeign = bridge && (network.switches.get(dpid)?.profile.observed || isOvns(bridge));
  if (!isForeign || !trace || trace.unjudged || trace.outputs.some(({ type }) => type === 'output')) return undefined;
  const meanings = trace.outputs.flatMap((output) => (output.type === 'controller' ? meaningOf(output, bridge) : []));
  return meanings.find((one) => one !== NOTED) ?? meanings[0];
}
