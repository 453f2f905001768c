/** A station as the collector holds it. */
import { noTraffic } from '../network/observed/dataflows.ts';
import type { NamedStation } from '../network/observed/stations.ts';
import type { AddressKey } from './address-keys.ts';
import type { Header } from './header.ts';
import type { Spot } from './wiring.ts';

/** The TTLs that systems send with. A router's own packets have them, and those that it forwards hardly ever. */
const FIRST_TTLS = [64, 128, 255];

export function isFirstHand({ ttl, destination }: Header): boolean {
  return destination === undefined || FIRST_TTLS.includes(ttl);
}

export class Party {
  /** None if only samples tell of it. */
  named?: NamedStation = undefined;
  tenant?: string = undefined;
  /** The addresses that a database gives it. */
  given: readonly AddressKey[] = [];
  /** Those that it has sent from. One is `sure` if it has asked by ARP with it. */
  readonly learned = new Map<AddressKey, { seen: number; sure: boolean }>();
  /** It has passed on packets of others. */
  forwards = false;
  /** It has sent from too many addresses for them to be its own. */
  crowded = false;
  gone = false;
  /** Of any sample from it; 0 for never. */
  lastSeen = 0;
  /** Of the last sample on its own port, and how many there have been on other edge ports since. */
  seenAtHome = 0;
  strays = 0;
  readonly sent = noTraffic();
  readonly received = noTraffic();

  constructor(
    readonly id: string,
    public spot: Spot,
    /** 0 while it is not known. */
    public mac: number,
    /** The tag on its frames. */
    public vlan: number,
  ) {}

  /** The VLAN that it is on. */
  get segment(): number {
    return this.vlan || this.spot.tag;
  }

  has(address: AddressKey): boolean {
    return this.given.includes(address) || this.learned.has(address);
  }

  /** Whether a frame to its MAC address and to this IP address is for itself, as far as Weft can tell. */
  mayHave(address: AddressKey): boolean {
    if (this.forwards || this.crowded) return false;
    return ![...this.given, ...this.learned.keys()].some((own) => typeof own === typeof address);
  }
}
