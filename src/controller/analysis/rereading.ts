/** Asks switches what they hold at this moment, which their last audit may not show. */
import type { Clock } from '../../runtime/clock.ts';
import type { Network } from '../network/network.ts';
import { ConnectionLost, Refused } from '../switches/connection.ts';
import type { Switch } from '../switches/switch.ts';

/** What can be read again without keeping anyone waiting. */
const CHEAP = { switches: 32, flows: 5000, milliseconds: 1000 } as const;

/** Nothing if the switch refuses, goes away or takes too long. */
export function inTime<Value>(
  answer: Promise<Value>,
  clock: Clock,
  milliseconds: number,
): Promise<{ value: Value } | undefined> {
  return new Promise((resolve, reject) => {
    const cancel = clock.after(milliseconds, () => resolve(undefined));
    answer
      .then(
        (value) => resolve({ value }),
        (error) => (error instanceof ConnectionLost || error instanceof Refused ? resolve(undefined) : reject(error)),
      )
      .finally(cancel);
  });
}

/** Whether the switch answered in time. */
export async function reread(target: Switch, clock: Clock, milliseconds: number): Promise<boolean> {
  return (
    (await inTime(Promise.all([target.readGroupsAndMeters(), target.readAllFlows()]), clock, milliseconds)) !==
    undefined
  );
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
