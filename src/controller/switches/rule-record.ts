/** All that Weft knows of one key on one switch: what is there, what Weft left there, and what it has counted. */
import type { Age, Counters } from '../../openflow/messages.ts';
import type { Flow } from '../../openflow/model.ts';
import type { Rule } from '../../openflow/rule.ts';
import { Traffic } from './traffic.ts';

export interface Sent {
  /**
   * The generated rule that Weft last left under this key: the rule book's own object. A switch that differs from the
   * book but not from this is only behind; one that differs from this was changed by someone else.
   */
  sent?: Rule;
  /** Of the text of `sent`, once someone has worked it out. */
  sentHash?: number;
}

/** As a rule, it is the one that the switch holds. */
export type RuleRecord = Rule & Sent;

/** One dump. Its flows share the object. */
export interface Reading {
  readonly at: number;
}

const NONE: Counters = { packets: 0n, bytes: 0n };

/** There is one for each flow of each switch, so it holds nothing that it can share or do without. */
export class CountedFlow implements Sent {
  readonly list = 'flows';
  sent?: Rule = undefined;
  sentHash?: number = undefined;
  /** The last dump that had it. */
  reading?: Reading = undefined;
  /** Its imprint in the last dump of all flows. It has no `check` if it has been written or deleted since. */
  hash = 0;
  check?: number = undefined;
  /** Two whole numbers take less room than one with a fraction. */
  private wholeSeconds = 0;
  private nanoseconds = 0;
  /** Most flows never count a packet. */
  private traffic?: Traffic = undefined;

  constructor(
    public key: string,
    public flow: Flow,
  ) {}

  get seconds(): number {
    return this.wholeSeconds + this.nanoseconds / 1e9;
  }

  get packets(): bigint {
    return this.traffic?.packets ?? 0n;
  }

  get bytes(): bigint {
    return this.traffic?.bytes ?? 0n;
  }

  get packetRate(): number {
    return this.traffic?.packetRate ?? 0;
  }

  get bitRate(): number {
    return this.traffic?.bitRate ?? 0;
  }

  read(stats: Age & Counters, reading: Reading): void {
    if (!this.traffic && (stats.packets !== 0n || stats.bytes !== 0n)) {
      this.traffic = new Traffic();
      if (this.reading) this.traffic.read(NONE, this.reading.at);
    }
    this.traffic?.read(stats, reading.at);
    this.wholeSeconds = stats.seconds;
    this.nanoseconds = stats.nanoseconds;
    this.reading = reading;
  }
}
