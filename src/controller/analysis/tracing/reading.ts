/** Walks packets through what switches hold at this moment, which their last audit may not show. */
import type { TlvMapping } from '../../../openflow/messages.ts';
import type { Dpid } from '../../../openflow/model.ts';
import type { Journey } from '../../../pipeline/index.ts';
import type { Clock } from '../../../runtime/clock.ts';
import type { Network } from '../../network/network.ts';
import type { Switch } from '../../switches/switch.ts';
import type { Analyst } from '../analyst.ts';
import type { HeldDatapath, HeldFlow } from '../datapaths.ts';
import { inTime, reread } from '../rereading.ts';
import { once, type World } from '../world.ts';
import { isUnchanged, MOST_READ, type Part, partsOn } from './comparing.ts';
import { Passages } from './passages.ts';

const PATIENCE_MS = 5000;

/** As last read, for a switch that is away. */
const tlvMaps = new WeakMap<Switch, readonly TlvMapping[]>();

interface Parts {
  readonly analyst: Analyst;
  readonly network: Network;
  readonly clock: Clock;
}

export interface Reading<Walked> {
  readonly world: World;
  readonly walked: Walked;
  /** The switches on the way that are away or did not answer. */
  readonly stale: ReadonlySet<Dpid>;
  /** The switches with a table on the way whose flows for other `metadata` were only counted. */
  readonly counted: ReadonlySet<Dpid>;
}

/**
 * Walks, reads the switches on the way, and walks again, until the way holds no switch that has not been read.
 * With a `maxAge`, no switch is too large for that.
 */
export async function walkAfresh<Walked extends { readonly journeys: readonly Journey<HeldFlow>[] }>(
  { analyst, network, clock }: Parts,
  maxAge: number | undefined,
  walkIn: (world: World) => Walked,
): Promise<Reading<Walked>> {
  const [whole, mapped, stale] = [new Set<Dpid>(), new Set<Dpid>(), new Set<Dpid>()];
  const [compared, counted] = [new Set<string>(), new Set<Dpid>()];
  const asked = clock.now();

  const readWhole = async (target: Switch): Promise<void> => {
    whole.add(target.dpid);
    counted.delete(target.dpid);
    if (!(await reread(target, clock, PATIENCE_MS))) stale.add(target.dpid);
  };
  const readWay = async (target: Switch, held: HeldDatapath, parts: readonly Part[]): Promise<void> => {
    const answer = await inTime(isUnchanged(target, held, parts), clock, PATIENCE_MS);
    if (!answer?.value) await readWhole(target);
    else if (parts.some(({ metadata }) => metadata)) counted.add(target.dpid);
  };
  const readTlvMap = async (target: Switch): Promise<void> => {
    mapped.add(target.dpid);
    const answer = await inTime(target.readTlvMap(), clock, PATIENCE_MS);
    if (answer) tlvMaps.set(target, answer.value ?? []);
  };

  for (;;) {
    const present = analyst.present();
    const [met, tunnelling] = [new Set<Switch>(), new Set<Switch>()];
    const noting = <Value>(noted: Set<Switch>, find: (target: Switch) => Value) =>
      once((dpid: Dpid): Value | undefined => {
        const target = network.switches.get(dpid);
        if (target?.connected) noted.add(target);
        else if (target) stale.add(dpid);
        return target && find(target);
      });
    const known = { ...present, datapath: noting(met, ({ dpid }) => present.datapath(dpid)) };
    const passages = new Passages(
      known,
      network,
      noting(tunnelling, (target) => tlvMaps.get(target)),
    );
    const world: World = { ...known, pass: (departure) => passages.of(departure) };
    const walked = walkIn(world);

    const due = [...tunnelling].filter(({ dpid }) => !mapped.has(dpid)).map(readTlvMap);
    for (const target of met) {
      const { dpid, holdings, profile } = target;
      if (whole.has(dpid) || (maxAge && asked - holdings.readAt < maxAge)) continue;
      const isLarge = maxAge === undefined && profile.observed && holdings.flows.size > MOST_READ;
      const held = world.datapath(dpid);
      if (!isLarge || !held) due.push(readWhole(target));
      else {
        const more = [...partsOn(dpid, held, walked.journeys)].filter(([name]) => !compared.has(`${dpid} ${name}`));
        for (const [name] of more) compared.add(`${dpid} ${name}`);
        if (more.length > 0)
          due.push(
            readWay(
              target,
              held,
              more.map(([, part]) => part),
            ),
          );
      }
    }
    if (due.length === 0) return { world, walked, stale, counted };
    await Promise.all(due);
  }
}
