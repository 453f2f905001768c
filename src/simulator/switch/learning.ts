import { FIELDS } from '../../openflow/fields.ts';
import { isMulticast } from '../../packet/index.ts';
import type { PortCondition } from '../../pipeline/datapath.ts';
import { floodPorts } from '../../pipeline/egress.ts';
import type { Packet } from '../../pipeline/index.ts';

const MOST_ADDRESSES = 8192;
const LIFETIME = 300_000;
/** 01:80:c2:00:00:0x, which no bridge forwards (IEEE 802.1Q, section 8.6.3). */
const LINK_LOCAL_PREFIX = 0x0180_c200_000n;

/** The NORMAL action: a learning bridge on which every port carries every VLAN. */
export class LearningBridge {
  private readonly stations = new Map<string, { port: number; seenAt: number }>();

  constructor(private readonly ports: ReadonlyMap<number, PortCondition>) {}

  forward(packet: Packet, now: number): number[] {
    const [source, destination] = [packet.read(FIELDS.eth_src), packet.read(FIELDS.eth_dst)];
    if (destination >> 4n === LINK_LOCAL_PREFIX) return [];
    const { inPort } = packet;
    const vlan = packet.read(FIELDS.dl_vlan);
    if (!isMulticast(source) && this.ports.has(inPort)) this.learn(`${vlan}/${source}`, inPort, now);
    const known = this.stations.get(`${vlan}/${destination}`);
    if (!known || now - known.seenAt > LIFETIME) return floodPorts(this.ports, inPort);
    return known.port === inPort ? [] : [known.port];
  }

  /** The map's order is that of last sight, so its first key is the one to evict. */
  private learn(key: string, port: number, seenAt: number): void {
    this.stations.delete(key);
    this.stations.set(key, { port, seenAt });
    const [oldest = ''] = this.stations.keys();
    if (this.stations.size > MOST_ADDRESSES) this.stations.delete(oldest);
  }
}
