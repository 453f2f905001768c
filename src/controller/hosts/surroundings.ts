/** What the judging of a job's changes of hosts needs to know of the network. */
import { otherEnd } from '../../fabric/network.ts';
import { outputsOf } from '../../openflow/match.ts';
import { actionsOf } from '../../openflow/rule.ts';
import type { NetworkReader } from '../network/network.ts';
import type { Plan } from '../plan/plan.ts';
import type { Switch } from '../switches/switch.ts';
import type { KnownSwitch, Surroundings } from './alterations/index.ts';

function knownSwitch(plan: Plan, one: Switch): KnownSwitch {
  let outputs: ReadonlySet<number> | undefined;
  const readOutputs = (): Set<number> => {
    const written = [...(plan.switches.get(one)?.writes.values() ?? [])].flatMap(({ rule }) => rule ?? []);
    const rules = [...plan.rules(one, 'flows'), ...plan.rules(one, 'groups'), ...written];
    return new Set(rules.flatMap((rule) => outputsOf(actionsOf(rule), 'port')));
  };
  return {
    version: one.profile.version,
    isDialled: /^unix:.*\.mgmt$/.test(one.profile.address),
    isObserved: one.profile.observed,
    sendsTo: (port) => {
      outputs ??= readOutputs();
      // Weft does not know what a switch holds until it has read it.
      return !one.synced || outputs.has(port);
    },
  };
}

export function surroundingsOf(plan: Plan, network: NetworkReader, weftTarget: string | undefined): Surroundings {
  const known = new Map<Switch, KnownSwitch>();
  return {
    weftTarget,
    switchAt: (dpid) => {
      const one = network.switches.get(dpid);
      if (one && !known.has(one)) known.set(one, knownSwitch(plan, one));
      return one && known.get(one);
    },
    farEnd: (end) => {
      const link = network.linkAt(end);
      return link && otherEnd(link, end);
    },
  };
}
