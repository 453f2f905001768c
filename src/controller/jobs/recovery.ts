/** The first moments after a start, while switches and hosts return and take the undos that a crash left owing. */
import type { Job } from '../../config/job.ts';
import type { Dpid } from '../../openflow/model.ts';
import { type Clock, sleep } from '../../runtime/clock.ts';
import type { Hosts } from '../hosts/hosts.ts';
import type { Network } from '../network/network.ts';

/** Open vSwitch dials again within 8 seconds. */
const RETURN_WAIT_MS = 10_000;
const LOOK_EVERY_MS = 50;

interface RecoveryParts {
  readonly network: Network;
  readonly hosts: Hosts;
  readonly clock: Clock;
}

export class Recovery {
  private readonly endsAt: number;

  constructor(private readonly parts: RecoveryParts) {
    this.endsAt = parts.clock.now() + RETURN_WAIT_MS;
  }

  /** Whether Weft has only just started, and some switch has yet to return. */
  awaitsSwitches(): boolean {
    const { network, clock } = this.parts;
    return clock.now() < this.endsAt && [...network.switches.keys()].some((dpid) => !this.isBack(dpid));
  }

  /** Waits for the undos, and notes in each job where it was undone. False if Weft stops first. */
  async undone(interrupted: readonly Job[], isStopped: () => boolean): Promise<boolean> {
    const { clock, hosts } = this.parts;
    while (this.awaitsSwitches() || (hosts.undoLog.owed.size > 0 && clock.now() < this.endsAt)) {
      if (isStopped()) return false;
      await sleep(clock, LOOK_EVERY_MS);
    }
    for (const job of interrupted)
      job.switches = job.switches.map((result) => ({ ...result, state: this.isBack(result.dpid) ? 'undone' : 'away' }));
    return true;
  }

  private isBack(dpid: Dpid): boolean {
    return this.parts.network.switches.get(dpid)?.synced ?? false;
  }
}
