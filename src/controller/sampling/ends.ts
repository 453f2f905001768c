/** Who sent a sampled frame, and to whom. */
import { formatMac } from '../../openflow/addresses.ts';
import { type AddressKey, addressText, areNeighbours } from './address-keys.ts';
import { isGroup } from './header.ts';
import type { Parties } from './parties.ts';
import { isFirstHand, Party } from './party.ts';
import type { Passage } from './passage.ts';
import { isSame, type Spot } from './wiring.ts';

/** A station; or else an IP address, or the negative of a MAC address, less one. */
export type End = Party | AddressKey;

export interface Ends {
  readonly from: End;
  readonly to: End;
  /** The stations that may have sent it, if it cannot be told which did. */
  readonly suspects?: readonly Party[];
}

export function endText(end: End): string {
  if (end instanceof Party) return end.id;
  return typeof end === 'number' && end < 0 ? formatMac(BigInt(-1 - end)) : addressText(end);
}

export const spotOf = (end: End): Spot | undefined => (end instanceof Party ? end.spot : undefined);

type Test = (party: Party) => boolean;

/** Each test in turn leaves those that pass it, unless none does. */
function narrowed(parties: readonly Party[], tests: readonly Test[]): readonly Party[] {
  return tests.reduce((left, test) => {
    const passing = left.filter(test);
    return passing.length > 0 ? passing : left;
  }, parties);
}

const only = (parties: readonly Party[]): Party | undefined => (parties.length === 1 ? parties[0] : undefined);

const mayMeet = (one: Party, other: Party | undefined): boolean =>
  !one.tenant || !other?.tenant || one.tenant === other.tenant;

function likelySenders(all: readonly Party[], { header, fromHost }: Passage, to: Party | undefined): readonly Party[] {
  if (all.length < 2) return all;
  return narrowed(all, [
    (one) => header.source !== undefined && one.has(header.source),
    (one) => one.spot.host === fromHost,
    (one) => mayMeet(one, to),
    (one) => one.segment === (header.vlan || to?.segment),
  ]);
}

function likelyReceivers(all: readonly Party[], passage: Passage, from: Party | undefined): readonly Party[] {
  if (all.length < 2) return all;
  const { header, leave, enter, toHost } = passage;
  return narrowed(all, [
    (one) => isSame(one.spot, leave),
    (one) => mayMeet(one, from),
    (one) => header.destination !== undefined && one.has(header.destination),
    (one) => one.spot.host === (toHost ?? (enter?.edge ? undefined : enter?.host)),
    (one) => one.segment === (header.vlan || from?.segment),
  ]);
}

/** Across a router, only the IP address tells. It must be one that the sender can reach. */
function routedTo(parties: Parties, passage: Passage, from: Party | undefined): Party | undefined {
  const { header, spot, toHost } = passage;
  const { source, destination } = header;
  if (source === undefined || destination === undefined) return undefined;
  const all = parties.withAddress(destination);
  if (all.length === 0) return undefined;
  const reached = all.filter((one) => {
    if (from?.tenant && one.tenant) return one.tenant === from.tenant;
    if (one.mac && areNeighbours(source, destination)) return false;
    return from !== undefined || one.spot.dpid === spot.dpid || one.spot.host === toHost;
  });
  return only(likelyReceivers(reached, passage, from));
}

/** `neighbour` is the station that the frame has the source MAC address of, and `isOwn` whether it began there. */
export function endsOf(parties: Parties, passage: Passage, neighbour: Party | undefined, isOwn: boolean): Ends {
  const { header, fromHost } = passage;
  const { source, destination, sourceMac, destinationMac } = header;
  const next = only(likelyReceivers(parties.withMac(destinationMac), passage, neighbour));
  let to = destination === undefined || next?.has(destination) ? next : undefined;
  let senders = neighbour && isOwn ? [neighbour] : undefined;
  if (!senders && source !== undefined && !isFirstHand(header)) {
    const known = to ?? neighbour ?? next;
    const reaching = (one: Party): boolean => (known ? mayMeet(one, known) : one.spot.host === fromHost);
    senders = [...likelySenders(parties.withAddress(source).filter(reaching), passage, known)];
  }
  const from = senders && only(senders);
  if (!to && destination !== undefined && !isGroup(destinationMac))
    to = routedTo(parties, passage, from ?? neighbour) ?? (next?.mayHave(destination) ? next : undefined);
  const twins = senders ?? (neighbour ? undefined : parties.withMac(sourceMac));
  return {
    from: from ?? source ?? -1 - sourceMac,
    to: to ?? destination ?? -1 - destinationMac,
    suspects: twins && twins.length > 1 ? twins : undefined,
  };
}

/** The station with the frame's source MAC address, for a frame that is sampled away from that station's port. */
export function farSenderOf(parties: Parties, passage: Passage): Party | undefined {
  const { sourceMac, destinationMac } = passage.header;
  const all = parties.withMac(sourceMac);
  if (all.length < 2) return all[0];
  return only(likelySenders(all, passage, only(likelyReceivers(parties.withMac(destinationMac), passage, undefined))));
}
