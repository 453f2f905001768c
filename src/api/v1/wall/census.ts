/** One walk over stations and dataflows, from which every wall takes its figures. */

import type { ObservedDataflow } from '../../../controller/network/observed/dataflows.ts';
import type { Dataflow } from '../../../controller/network/station-table.ts';
import { lostBitRate } from '../../../controller/tenants/dataflow-path.ts';
import type { State } from '../../state.ts';
import { isMeasured } from '../contract/blind-spots.ts';
import type { Station } from '../contract/network.ts';
import { type WallView, WHOLE_NETWORK } from '../contract/wall.ts';
import { logicalHomeOf } from '../views/observed/dataflows.ts';
import { observedStations } from '../views/observed/stations.ts';
import { homeOf } from '../views/stations.ts';

const NO_TENANT = 'In no tenant';

export interface Tally {
  stations: number;
  bitRate: number;
  lostBitRate: number;
  /** How many of the stations are only observed, and how many have a known rate. */
  observed: number;
  measured: number;
}

export interface Census {
  /** By tenant; in a tenant's view, by vBridge. */
  readonly senders: ReadonlyMap<WallView, ReadonlyMap<string, Tally>>;
  /** By tenant. */
  readonly dataflows: ReadonlyMap<string, readonly Dataflow[]>;
  readonly sampled: ReadonlyMap<string, readonly ObservedDataflow[]>;
}

function entryOf<Value>(map: Map<string, Value>, key: string, make: () => Value): Value {
  const value = map.get(key) ?? make();
  map.set(key, value);
  return value;
}

export function takeCensus(state: State): Census {
  const { network, fabric, learning } = state;
  const senders = new Map<WallView, Map<string, Tally>>();
  const count = (view: WallView, name: string, bitRate: number, lost: number, observed?: Station): void => {
    const tallies = entryOf(senders, view, () => new Map<string, Tally>());
    const tally = entryOf(tallies, name, () => ({ stations: 0, bitRate: 0, lostBitRate: 0, observed: 0, measured: 0 }));
    tally.stations++;
    tally.bitRate += bitRate;
    tally.lostBitRate += lost;
    if (observed) tally.observed++;
    if (!observed || isMeasured(observed)) tally.measured++;
  };
  for (const station of network.stations.byId.values()) {
    const { vtn, vbridge } = homeOf(station);
    const domain = fabric.terrain.domainOf.get(station.dpid);
    let lost = 0;
    for (const dataflow of station.talksTo.values()) lost += lostBitRate(fabric, dataflow);
    count(WHOLE_NETWORK, vtn, station.sent.bitRate, lost);
    count(`tenant:${vtn}`, vbridge, station.sent.bitRate, lost);
    if (domain) count(`domain:${domain}`, vtn, station.sent.bitRate, lost);
  }
  const show = observedStations.viewer(state);
  for (const id of observedStations.keys(state)) {
    const shown = show(String(id));
    if (!shown) continue;
    const station = { ...shown.item, ...shown.counters?.() };
    const [name, domain] = [station.vtn || NO_TENANT, fabric.terrain.domainOf.get(station.at.dpid)];
    count(WHOLE_NETWORK, name, station.sent.bitRate, 0, station);
    if (station.vtn) count(`tenant:${station.vtn}`, station.vbridge, station.sent.bitRate, 0, station);
    if (domain) count(`domain:${domain}`, name, station.sent.bitRate, 0, station);
  }
  const dataflows = new Map<string, Dataflow[]>();
  for (const dataflow of learning.dataflows.values())
    entryOf(dataflows, homeOf(dataflow.from).vtn, () => []).push(dataflow);
  const sampled = new Map<string, ObservedDataflow[]>();
  for (const dataflow of network.observed.dataflows.values())
    entryOf(sampled, logicalHomeOf(state, dataflow)?.tenant ?? '', () => []).push(dataflow);
  return { senders, dataflows, sampled };
}
