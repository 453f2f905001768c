/** One slice's part of one switch, and where its packets may go. */
import { FLOWSPACE_FIELDS } from '../../config/slices.ts';
import { FIELDS } from '../../openflow/fields.ts';
import { covers, maskOf, overlaps } from '../../openflow/match.ts';
import { type Match, PORT } from '../../openflow/model.ts';
import type { Packet } from '../../pipeline/index.ts';
import type { Known } from './headers.ts';
import { type Area, type Claim, intersection, isOn, type Territory, withoutPort } from './territory.ts';

/** Where packets come from: a rule's part in one area. */
export interface Origin {
  readonly area: Area;
  readonly match: Match;
}

export class Plot {
  /** Those that it may write. */
  readonly areas: readonly Area[];
  /** The ports that it sees, and those that it may send by. */
  readonly ports: readonly number[];
  readonly outlets: readonly number[];
  /** With the flood permission, the ports that nobody has come too. */
  readonly flooded: readonly number[];
  /** Others have tagged frames on some of its ports, so tagged and untagged frames may differ in where they can go. */
  readonly sharesTags: boolean;
  private readonly all: readonly Area[];

  constructor(
    readonly slice: string,
    readonly territory: Territory,
    floods: boolean,
  ) {
    const { areas, claims, beyond } = territory;
    const portsOf = (some: readonly Area[]): number[] =>
      [...claims.keys()].filter((port) => some.some((area) => isOn(area, port)));
    this.all = areas.filter((area) => area.slice === slice);
    this.areas = this.all.filter(({ writes }) => writes);
    this.ports = portsOf(this.all);
    this.outlets = portsOf(this.areas);
    const isFree = (port: number): boolean => port !== PORT.LOCAL && !claims.get(port)?.length && !beyond.has(port);
    this.flooded = [...claims.keys()].filter((port) => this.outlets.includes(port) || (floods && isFree(port)));
    this.sharesTags = this.outlets.some((port) =>
      [...(claims.get(port) ?? []), ...(beyond.get(port) ?? [])].some(
        (claim) => claim.slice !== slice && claim.match.some(({ field }) => field === FIELDS.vlan_tci),
      ),
    );
  }

  /** Whether a packet that has come in is in its flowspace, to read if not to write. */
  reads(packet: Packet): boolean {
    return this.all.some((area) => !area.writes && isIn(area, packet));
  }

  /** Whether some of its flowspace, on any port, has room for packets with these headers. */
  admits(headers: Match): boolean {
    return this.areas.some(({ match }) => overlaps(withoutPort(match), headers));
  }

  /** Whether none of these packets is another's, on the port or at the other end of its link. */
  mayLeave(port: number, known: Known, origin?: Origin): boolean {
    const { claims, beyond } = this.territory;
    return this.isClear(claims.get(port) ?? [], known, origin) && this.isClear(beyond.get(port) ?? [], known, origin);
  }

  /** The same for packets that go on to another table, on whichever port they came by. */
  mayGoOn(known: Known, origin: Origin): boolean {
    if (known.rewritten.size === 0) return true;
    return [...this.territory.claims].every(
      ([port, claims]) => !isOn(origin, port) || this.isClear(claims, known, origin),
    );
  }

  private isClear(claims: readonly Claim[], known: Known, origin?: Origin): boolean {
    return claims.every((other) => {
      const shared = other.slice === this.slice ? undefined : intersection(other.match, known.match);
      if (!shared) return true;
      const isOurs = claims.some(
        (own) => own.slice === this.slice && own.priority > other.priority && covers(own.match, shared),
      );
      return isOurs || (origin !== undefined && this.neverComes(other.match, known, origin));
    });
  }

  /** A higher band takes all such packets before the rule sees them. */
  private neverComes(match: Match, { rewritten }: Known, origin: Origin): boolean {
    const before = intersection(
      origin.match,
      match.filter(({ field }) => !rewritten.has(field)),
    );
    return (
      !before ||
      this.territory.areas.some(
        (area) => area.floor > origin.area.floor && area.slice !== this.slice && covers(area.match, before),
      )
    );
  }
}

function isIn({ match }: Area, packet: Packet): boolean {
  return match.every((term) => (packet.read(term.field) & maskOf(term)) === term.value);
}

/** The area whose slice has a packet that has come in. */
export function ownerOf({ areas }: Territory, packet: Packet): Area | undefined {
  return areas.find((area) => area.writes && isIn(area, packet));
}

/** All that flowspace can tell of a packet, `in_port` apart. */
export function headersOf(packet: Packet): Match {
  const terms = FLOWSPACE_FIELDS.map((field) => ({ field, value: packet.read(field) }));
  return withoutPort(terms).toSorted((a, b) => a.field.order - b.field.order);
}
