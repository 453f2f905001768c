/** The two ends of a trace: who they are, which addresses they use, and where the sender hands its frame. */
import { contains, formatAddress, type Prefix, prefixOf } from '../../../config/prefix.ts';
import { formatMac } from '../../../openflow/addresses.ts';
import type { Network } from '../../network/network.ts';
import type { NamedStation } from '../../network/observed/stations.ts';
import { withSerial } from '../../network/station-table.ts';
import { type Talker, talkerName, versionsOf } from '../traffic.ts';

/** A value that Weft has made up, since it does not know the true one. */
export interface StandIn {
  readonly kind: 'mac' | 4 | 6;
  readonly value: bigint;
  /** Such as `the MAC address of vm1`. */
  readonly what: string;
}

/** From the ranges for documentation, and a MAC address that is administered locally. */
const STAND_INS = { mac: 0x02ff_ffff_fff0n, 4: prefixOf('192.0.2.0').address, 6: prefixOf('2001:db8::').address };

export function standIn(kind: StandIn['kind'], number: number, owner: string): StandIn {
  const what = `the ${kind === 'mac' ? 'MAC' : `IPv${kind}`} address of ${owner}`;
  return { kind, value: STAND_INS[kind] + BigInt(number), what };
}

export function standInText({ kind, value }: StandIn): string {
  return kind === 'mac' ? formatMac(value) : formatAddress(kind, value);
}

export function talkerOf(observed: NamedStation): Talker {
  const { mac, dpid, port, vlan, addresses } = observed;
  return { id: 0, mac, dpid, port, vlan, addresses: [...addresses], observed };
}

/** The station with this ID, or else all that are called so. */
export function stationsCalled({ stations, observed }: Network, text: string): Talker[] {
  const [own, seen] = [withSerial(stations.byId, Number(text)), observed.stations.byId.get(text)];
  if (own) return [own];
  if (seen) return [talkerOf(seen)];
  const all = [...observed.stations.byId.values()];
  const named = all.filter(({ name }) => name === text);
  if (named.length > 0) return named.map(talkerOf);
  return [
    ...all.filter(({ description }) => description === text).map(talkerOf),
    ...[...stations.byId.values()].filter((one) => observed.portAt(one)?.externalIds['iface-id'] === text),
  ];
}

/** The one station with this address that the sender may mean: in its tenant, or like it in none. */
export function neighbourWith({ stations, observed }: Network, from: Talker, address: string): Talker | undefined {
  const vtnOf = (station?: { bridge: string }): string | undefined => station?.bridge.split(',')[0];
  const tenant = from.observed ? from.observed.logical?.tenant : vtnOf(stations.byId.get(from.id));
  const peers: Talker[] = from.observed
    ? [...observed.stations.byId.values()].filter(({ logical }) => logical?.tenant === tenant).map(talkerOf)
    : [...stations.byId.values()].filter((one) => vtnOf(one) === tenant);
  const [owner, rival] = peers.filter(({ addresses }) => addresses.includes(address));
  return owner && !rival ? { ...owner, addresses: [address] } : undefined;
}

/** An observed station gets stand-ins for what is not known of it. `number` tells those of the two ends apart. */
export function completed(talker: Talker, other: Talker, number: number): [Talker, StandIn[]] {
  const { observed, addresses } = talker;
  if (!observed) return [talker, []];
  const isListed = observed.logical !== undefined && addresses.length > 0;
  const lacks = (version: 4 | 6): boolean => !isListed && !versionsOf(talker, talker).includes(version);
  const kinds = [!talker.mac && 'mac', lacks(4) && versionsOf(talker, other).length === 0 && 4, lacks(6) && 6] as const;
  const made = kinds.flatMap((kind) => (kind ? standIn(kind, number, talkerName(talker)) : []));
  const mac = made.find(({ kind }) => kind === 'mac')?.value ?? talker.mac;
  const more = made.filter(({ kind }) => kind !== 'mac').map(standInText);
  return [{ ...talker, mac, addresses: [...addresses, ...more] }, made];
}

/** The MAC address of the router that an observed station would hand a packet for this address to, if it would. */
export function routerFor(
  { observed, addresses }: Talker,
  { version, address }: Pick<Prefix, 'version' | 'address'>,
): bigint | undefined {
  const gateways = observed?.logical?.gateways.filter(({ prefix }) => prefix.version === version) ?? [];
  const own = addresses.map(prefixOf).filter((one) => one.version === version);
  const near = gateways.filter(({ prefix }) => own.some((one) => contains(prefix, one.address)));
  const itself = gateways.find(({ prefix }) => prefix.address === address);
  const isOnLink = (near.length > 0 ? near : gateways).some(({ prefix }) => contains(prefix, address));
  return (itself ?? (isOnLink ? undefined : (near[0] ?? gateways[0])))?.mac;
}
