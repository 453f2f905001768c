/** What it means when a bridge hands a packet to a controller other than Weft. */
import type { Flow } from '../../../openflow/model.ts';
import { readNumber } from '../../../packet/bytes.ts';
import type { ControllerOutput, Hop, Impasse } from '../../../pipeline/index.ts';
import type { NetworkReader } from '../../network/network.ts';
import type { HostBridge } from '../../network/observed/bridges.ts';

const UNRESOLVED: Impasse = {
  outcome: 'unknown',
  why: "OVN does not know the next hop's MAC address yet, so ovn-controller holds the packet and asks for that",
};
const REFUSED: Impasse = { outcome: 'lost', why: 'OVN refuses it, and ovn-controller tells the sender so' };
/** The controller gets a copy, and the packet's way does not depend on that. */
const NOTED: Impasse = { outcome: 'lost', why: 'OVN drops it' };

/** By the number that ovn-controller puts first in `userdata`. */
const OVN_REQUESTS = new Map<number, Impasse>([
  ...[0, 9].map((code) => [code, UNRESOLVED] as const),
  ...[10, 11, 14, 20, 22, 24].map((code) => [code, REFUSED] as const),
  ...[1, 4, 7, 17].map((code) => [code, NOTED] as const),
]);
const OVN_HEADER = 8;
/** An ACL's log entry has its verdict in the low bits of a byte, then a byte of severity, then the ACL's name. */
const LOG = { code: 7, verdictBits: 0x3f, name: OVN_HEADER + 2, verbs: [undefined, 'drops', 'rejects'] } as const;

export function isOvns({ ports }: HostBridge): boolean {
  return [...ports.values()].some(({ name, externalIds }) => name.startsWith('ovn-') || 'ovn-installed' in externalIds);
}

/** The flow of an ACL that logs tells its name, even without OVN's databases. */
function loggedDrop(userdata: Uint8Array): Impasse | undefined {
  const verb = LOG.verbs[(userdata[OVN_HEADER] ?? 0) & LOG.verdictBits];
  const name = new TextDecoder().decode(userdata.subarray(LOG.name));
  return verb && { outcome: 'lost', why: `${name ? `OVN's ACL ${name}` : "an ACL of OVN's"} ${verb} it` };
}

function meaningOf({ userdata }: ControllerOutput, bridge: HostBridge): Impasse {
  const code = userdata && userdata.length >= OVN_HEADER && isOvns(bridge) ? readNumber(userdata, 0, 4) : undefined;
  const who = code === undefined ? "the bridge's controller" : 'ovn-controller';
  return (
    (code === LOG.code && userdata ? loggedDrop(userdata) : undefined) ??
    OVN_REQUESTS.get(code ?? -1) ?? {
      outcome: 'unknown',
      why: `it is handed to ${who}, and Weft cannot tell what that does with it`,
    }
  );
}

export interface Handover extends Impasse {
  /** The flow that hands it over. Nothing if the controller only takes note, and something else drops the packet. */
  readonly flow?: Flow;
}

/** For a hop that sends the packet nowhere else. */
export function handoverAt(network: NetworkReader, { dpid, trace }: Hop): Handover | undefined {
  const bridge = network.observed.bridges.get(dpid);
  const isForeign = bridge && (network.switches.get(dpid)?.profile.observed || isOvns(bridge));
  if (!isForeign || !trace || trace.unjudged || trace.outputs.some(({ type }) => type === 'output')) return undefined;
  for (const output of trace.outputs.filter((one) => one.type === 'controller')) {
    const meaning = meaningOf(output, bridge);
    if (meaning !== NOTED) return { ...meaning, flow: output.flow };
  }
  return trace.outputs.length > 0 ? NOTED : undefined;
}
