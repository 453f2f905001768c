import { FIELDS } from '../../openflow/fields.ts';
import { isMulticast } from '../../packet/index.ts';
import type { PortCondition } from '../../pipeline/datapath.ts';
import { floodPorts } from '../../pipeline/egress.ts';
import type { Packet } from '../../pipeline/index.ts';

const MOST_ADDRESSES = 8192;
const LIFETIME = 300_000;
/** 01:80:c2:00:00:0x, which no bridge forwards (IEEE 802.1Q, section 8.6.3). */
const LINK_LOCAL_PREFIX = 0x0180_c200_000n;

interface Learned {
  readonly mac: bigint;
  readonly vlan: number;
  readonly port: number;
  readonly seenAt: number;
}

export class MacTable {
  /** Its order is that of last sight, so its first key is the one to evict. */
  private readonly entries = new Map<string, Learned>();

  learn(entry: Learned): void {
    if (isMulticast(entry.mac)) return;
    const key = `${entry.vlan}/${entry.mac}`;
    this.entries.delete(key);
    this.entries.set(key, entry);
    const [oldest = ''] = this.entries.keys();
    if (this.entries.size > MOST_ADDRESSES) this.entries.delete(oldest);
  }

  portOf(mac: bigint, vlan: number, now: number): number | undefined {
    const known = this.entries.get(`${vlan}/${mac}`);
    return known && now - known.seenAt <= LIFETIME ? known.port : undefined;
  }

  list(now: number): Learned[] {
    return [...this.entries.values()].filter(({ seenAt }) => now - seenAt <= LIFETIME);
  }

  forget(test: (entry: Learned) => boolean = () => true): void {
    for (const [key, entry] of this.entries) if (test(entry)) this.entries.delete(key);
  }
}

/** The NORMAL action of a switch without a database: a learning bridge on which every port carries every VLAN. */
export class LearningBridge {
  private readonly table = new MacTable();

  constructor(private readonly ports: ReadonlyMap<number, PortCondition>) {}

  forward(packet: Packet, now: number): number[] {
    const [source, destination] = [packet.read(FIELDS.eth_src), packet.read(FIELDS.eth_dst)];
    if (destination >> 4n === LINK_LOCAL_PREFIX) return [];
    const { inPort } = packet;
    const vlan = Number(packet.read(FIELDS.dl_vlan));
    if (this.ports.has(inPort)) this.table.learn({ mac: source, vlan, port: inPort, seenAt: now });
    const known = this.table.portOf(destination, vlan, now);
    if (known === undefined) return floodPorts(this.ports, inPort);
    return known === inPort ? [] : [known];
  }
}
