/** Asks switches what they hold at this moment, which their last audit may not show. */
import type { Clock } from '../../runtime/clock.ts';
import type { Network } from '../network/network.ts';
import { ConnectionLost, Refused } from '../switches/connection.ts';
import type { Switch } from '../switches/switch.ts';

/** What can be read again without keeping anyone waiting. */
const CHEAP = { switches: 32, flows: 5000, milliseconds: 1000 } as const;

/** Whether the switch answered in time. */
export function reread(target: Switch, clock: Clock, milliseconds: number): Promise<boolean> {
  return new Promise((resolve, reject) => {
    const cancel = clock.after(milliseconds, () => resolve(false));
    Promise.all([target.readGroupsAndMeters(), target.readAllFlows()])
      .then(
        () => resolve(true),
        (error) => (error instanceof ConnectionLost || error instanceof Refused ? resolve(false) : reject(error)),
      )
      .finally(cancel);
  });
}

/** Reads all of a small network; of a larger one, the switches that a job writes to, if those are small. */
export async function rereadIfCheap(
  { network, clock }: { readonly network: Network; readonly clock: Clock },
  written: readonly Switch[],
  isBusy: (one: Switch) => boolean = () => false,
): Promise<void> {
  const targets = [[...network.switches.values()], written].find(isCheap) ?? [];
  await Promise.all(
    targets.filter((one) => one.synced && !isBusy(one)).map((one) => reread(one, clock, CHEAP.milliseconds)),
  );
}

function isCheap(targets: readonly Switch[]): boolean {
  const flows = targets.reduce((sum, { holdings }) => sum + holdings.flows.size, 0);
  return targets.length <= CHEAP.switches && flows <= CHEAP.flows;
}
