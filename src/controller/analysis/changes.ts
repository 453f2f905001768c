/** What is different between two worlds, as far as it can alter a proof. */
import type { Endpoint } from '../../fabric/network.ts';
import { WATCH_TABLE } from '../../fabric/tables.ts';
import type { Tenant } from '../../fabric/tenant/model.ts';
import type { Dpid, Flow } from '../../openflow/model.ts';
import { flowOfKey, listOfKey, type Rule } from '../../openflow/rule.ts';
import type { Grounds } from '../../pipeline/proof/index.ts';
import { onlyReports } from './datapaths.ts';
import type { Future } from './future.ts';
import type { World } from './world.ts';

/** What a proof rests on. */
export interface Basis {
  readonly grounds: Grounds;
  readonly tenants: readonly string[];
  /** It is about failures, so any link and any route can matter. */
  readonly needsTerrain?: boolean;
}

/** With more changed flows than this, all of a switch counts as changed. */
const MOST_FLOWS = 2000;

export class Changes {
  readonly switches = new Set<Dpid>();
  readonly tenants = new Set<string>();
  changesTerrain = false;
  private readonly flows = new Map<Dpid, Flow[]>();
  private readonly groups = new Set<Dpid>();
  private readonly ports: Endpoint[] = [];

  static of(present: World, future: Future): Changes {
    const changes = new Changes();
    const { world, altered, rewrites } = future;
    for (const dpid of altered) changes.switches.add(dpid);
    for (const [dpid, rules] of rewrites) for (const [key, rule] of rules) changes.addRule(dpid, key, rule);
    const [before, after] = [present.fabric, world.fabric];
    const names = before === after ? [] : new Set([...before.policies().keys(), ...after.policies().keys()]);
    for (const name of names) {
      const isSame = before.policies().get(name) === after.policies().get(name);
      if (!isSame) changes.addTenant(name, before.tenant(name), after.tenant(name));
    }
    changes.changesTerrain = before.topology !== after.topology;
    return changes;
  }

  get isEmpty(): boolean {
    return !this.changesTerrain && this.switches.size + this.tenants.size + this.flows.size + this.groups.size === 0;
  }

  /** Without `rule`, it is gone. */
  addRule(dpid: Dpid, key: string, rule: Rule | undefined): void {
    const list = listOfKey(key);
    if (list === 'groups') this.groups.add(dpid);
    if (list !== 'flows' || this.switches.has(dpid)) return;
    const flow = rule?.list === 'flows' ? rule.flow : flowOfKey(key);
    const flows = this.flows.get(dpid) ?? [];
    this.flows.set(dpid, flows);
    // Proofs have not looked into tables that only reported.
    if (flows.push(flow) > MOST_FLOWS || (flow.table >= WATCH_TABLE && !onlyReports(flow))) this.switches.add(dpid);
  }

  /** With the tenant as it was and as it is, if its ports may differ. */
  addTenant(name: string, ...versions: (Tenant | undefined)[]): void {
    this.tenants.add(name);
    for (const { members } of versions.flatMap((tenant) => tenant?.attachments ?? [])) this.ports.push(...members);
  }

  /** The only switches on which it can alter a proof; nothing if it can alter any. */
  confinedTo(): Dpid[] | undefined {
    if (this.changesTerrain || this.tenants.size > 0) return undefined;
    return [...this.switches, ...this.groups, ...this.flows.keys()];
  }

  canAlter({ grounds, tenants, needsTerrain }: Basis): boolean {
    if (needsTerrain && this.changesTerrain) return true;
    if (this.tenants.size > 0 && tenants.some((name) => this.tenants.has(name))) return true;
    for (const dpid of this.switches) if (grounds.hasSwitch(dpid)) return true;
    for (const dpid of this.groups) if (grounds.hasGroups(dpid)) return true;
    for (const [dpid, flows] of this.flows)
      if (grounds.hasSwitch(dpid) && flows.some((flow) => grounds.mayMeet(dpid, flow))) return true;
    return this.ports.some(({ dpid, port }) => grounds.hasEdge(dpid, port));
  }
}
