/** A station is forgotten when it falls silent or its port goes down; its guards go on from where it was last. */
import { endOf, type Guard } from '../../config/guards.ts';
import { type ConfigReader, readObject } from '../../config/tree.ts';
import type { Compiler } from '../../fabric/compiler.ts';
import type { Memory } from '../../fabric/network.ts';
import { formatMac, parseMac } from '../../openflow/addresses.ts';
import type { Talker } from './traffic.ts';
import type { WorldParts } from './world.ts';

type StoredTalker = Omit<Talker, 'mac'> & { readonly mac: string };

declare module '../../fabric/network.ts' {
  interface FactKinds {
    'guarded station': StoredTalker;
  }
}

function stationsIn({ vtn, from, to_vtn = vtn, to, via }: Guard): [vtn: string, address: string][] {
  const ends = [
    [vtn, endOf(from)],
    [to_vtn, endOf(to)],
    [vtn, endOf(via)],
  ] as const;
  return ends.flatMap(([tenant, end]) => (end.kind === 'station' ? [[tenant, end.address]] : []));
}

function keyOf(config: ConfigReader, vtn: string, address: string): string {
  return `${readObject(config, '', 'vtn', vtn)?.origin ?? vtn} ${address}`;
}

export class GuardedStations {
  private readonly lastSeen: Map<string, StoredTalker>;

  constructor(private readonly parts: WorldParts & { readonly facts: Memory }) {
    this.lastSeen = parts.facts.recall('guarded station');
  }

  keepOnlyFor(guards: Iterable<Guard>): void {
    const named = new Set(
      [...guards].flatMap((guard) => stationsIn(guard).map(([vtn, address]) => keyOf(this.parts.config, vtn, address))),
    );
    for (const key of this.lastSeen.keys())
      if (!named.has(key) && this.lastSeen.delete(key)) this.parts.facts.remember('guarded station', key, undefined);
  }

  /** Each with all its addresses, since it takes the place of what the compiler knows of that station. */
  silentIn(guard: Guard, fabric = this.parts.fabric): Talker[] {
    const silent = new Map<number, Talker>();
    for (const [vtn, address] of stationsIn(guard)) {
      const [end, station] = [this.locate(vtn, address, fabric), this.find(vtn, address, fabric)];
      if (!end || (station && end.addresses.every((one) => station.addresses.includes(one)))) continue;
      const { addresses = [] } = silent.get(end.id) ?? this.parts.network.stations.byId.get(end.id) ?? {};
      silent.set(end.id, { ...end, addresses: [...new Set([...addresses, ...end.addresses])] });
    }
    return [...silent.values()];
  }

  /** An end that is named by an IP address speaks with that one alone; any other with its newest first. */
  readonly locate = (vtn: string, address: string, fabric: Compiler): Talker | undefined => {
    const key = keyOf(fabric.config, vtn, address);
    const last = this.lastSeen.get(key);
    // A station that was forgotten may be back, elsewhere too, and not have used that address again yet.
    const station = this.find(vtn, address, fabric) ?? (last && this.find(vtn, formatMac(BigInt(last.mac)), fabric));
    if (!station) return last && { ...last, mac: BigInt(last.mac) };
    const { id, mac, dpid, port, vlan } = station;
    const own = station.addresses.length > 0 ? station.addresses.toReversed() : (last?.addresses ?? []);
    const addresses = parseMac(address) === undefined ? [address] : own;
    const seen = { id, mac: String(mac), dpid, port, vlan, addresses };
    if (JSON.stringify(seen) !== JSON.stringify(last)) this.parts.facts.remember('guarded station', key, seen);
    this.lastSeen.set(key, seen);
    return { ...seen, mac };
  };

  /** The station that an end names, while it is known. */
  find(vtn: string, text: string | undefined, fabric = this.parts.fabric): Talker | undefined {
    const { network } = this.parts;
    const end = endOf(text);
    if (end.kind !== 'station') return undefined;
    const mac = parseMac(end.address);
    for (const bridge of fabric.tenant(vtn)?.bridges.values() ?? []) {
      const station =
        mac === undefined ? network.stations.withAddress(bridge, end.address) : network.stations.find(bridge, mac);
      if (station) return station;
    }
    return undefined;
  }
}
