/** Sends frames as a vRouter's interface or a vBridge's host address, and asks by ARP for whom it does not know. */
import { isUsableIn } from '../../config/prefix.ts';
import type { Speaker } from '../../fabric/tenant/model.ts';
import { formatIpv4 } from '../../openflow/addresses.ts';
import { type Dpid, PORT } from '../../openflow/model.ts';
import { ARP_OPERATION, BROADCAST_MAC, buildArp, type EthernetHeader } from '../../packet/index.ts';
import type { Clock } from '../../runtime/clock.ts';
import type { Reconciler } from '../drift/reconciler.ts';
import type { Network } from '../network/network.ts';
import type { Station } from '../network/station-table.ts';

const ASK_EVERY_MS = 1000;
const GIVE_UP_MS = 3000;
const PACKETS_PER_ADDRESS = 3;
/** So that a host that scans a subnet fills only its own share. */
const ADDRESSES_PER_SENDER = 64;
const MAX_ADDRESSES = 10_000;

/** Makes the frame, once its Ethernet header is known. */
type Build = (header: Required<EthernetHeader>) => Uint8Array;

interface Wait {
  readonly speaker: Speaker;
  readonly sender: number;
  readonly since: number;
  askedAt: number;
  packets: Build[];
}

export class FrameSender {
  /** By vBridge and address. */
  private readonly waits = new Map<string, Wait>();
  private readonly waitsBySender = new Map<number, number>();

  constructor(
    private readonly network: Network,
    private readonly reconciler: Reconciler,
    private readonly clock: Clock,
  ) {}

  /** Puts a frame into a switch's pipeline, once the rules that are on their way to it are in. */
  inject(dpid: Dpid, data: Uint8Array, inPort: number = PORT.CONTROLLER): void {
    const target = this.network.switches.get(dpid);
    const actions = [{ type: 'output', port: PORT.TABLE } as const];
    if (target) this.reconciler.afterWrites(target, () => target.sendPacket({ inPort, actions, data }));
  }

  say(dpid: Dpid, { mac, tag }: Speaker, destination: bigint, build: Build): void {
    this.inject(dpid, build({ source: mac, destination, vlan: tag }));
  }

  /** Sends to whoever has this address on the speaker's vBridge. `sender` is the station that caused it. */
  sayTo(dpid: Dpid, speaker: Speaker, address: bigint, sender: number, build: Build): void {
    const known = this.network.stations.withAddress(speaker.bridge, formatIpv4(address));
    if (known) {
      this.say(known.dpid, speaker, known.mac, build);
      return;
    }
    const wait = isUsableIn(speaker.prefix, address) ? this.waitFor(speaker, address, sender) : undefined;
    if (!wait) return;
    wait.packets = [...wait.packets, build].slice(-PACKETS_PER_ADDRESS);
    if (this.clock.now() - wait.askedAt < ASK_EVERY_MS) return;
    wait.askedAt = this.clock.now();
    const question = {
      operation: ARP_OPERATION.request,
      senderMac: speaker.mac,
      senderIp: speaker.prefix.address,
      targetMac: 0n,
      targetIp: address,
    };
    this.say(dpid, speaker, BROADCAST_MAC, (header) => buildArp(header, question));
  }

  /** Sends what has waited for this station. */
  heard(station: Station): void {
    for (const address of station.addresses) {
      const wait = this.end(`${station.bridge} ${address}`);
      if (wait) for (const build of wait.packets) this.say(station.dpid, wait.speaker, station.mac, build);
    }
  }

  giveUpOld(): void {
    for (const [key, { since }] of this.waits) if (this.clock.now() - since > GIVE_UP_MS) this.end(key);
  }

  private waitFor(speaker: Speaker, address: bigint, sender: number): Wait | undefined {
    const key = `${speaker.bridge} ${formatIpv4(address)}`;
    const open = this.waitsBySender.get(sender) ?? 0;
    if (!this.waits.has(key) && open < ADDRESSES_PER_SENDER && this.waits.size < MAX_ADDRESSES) {
      this.waits.set(key, { speaker, sender, since: this.clock.now(), askedAt: 0, packets: [] });
      this.waitsBySender.set(sender, open + 1);
    }
    return this.waits.get(key);
  }

  private end(key: string): Wait | undefined {
    const wait = this.waits.get(key);
    if (!wait) return undefined;
    const open = (this.waitsBySender.get(wait.sender) ?? 1) - 1;
    if (open > 0) this.waitsBySender.set(wait.sender, open);
    else this.waitsBySender.delete(wait.sender);
    this.waits.delete(key);
    return wait;
  }
}
