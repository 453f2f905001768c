/** Keeps what has been proved of the network as it is, until something that it rests on changes. */
import { attributesOf } from '../../config/changes.ts';
import { topLevelName } from '../../config/path.ts';
import type { Config } from '../../config/tree.ts';
import type { Tenant } from '../../fabric/tenant/model.ts';
import type { Topology } from '../../fabric/topology.ts';
import type { Dpid } from '../../openflow/model.ts';
import type { Mirror } from '../../pipeline/index.ts';
import type { Steps } from '../../runtime/steps.ts';
import type { Switch } from '../switches/switch.ts';
import { type Basis, Changes } from './changes.ts';
import type { WorldParts } from './world.ts';

export interface Proof<T> extends Basis {
  readonly result: T;
}

/** What the evaluator takes from config. The rest it takes from what switches report. */
const SETTINGS = ['fragments', 'miss'];

export class Proofs {
  /** Rises when a proof is dropped. */
  version = 0;
  private readonly kept = new Map<unknown, Proof<unknown>>();
  /** The keys of those that have come to each switch. */
  private readonly bySwitch = new Map<Dpid, Set<unknown>>();
  /** What has changed since the kept ones were last looked at, and since each piece of work under way began. */
  private pending = new Changes();
  private readonly underWay = new Set<Changes>();
  private tenants = new Map<string, { readonly tenant: Tenant }>();
  private topology?: Topology;
  private readonly mirrors = new Map<Dpid, readonly Mirror[]>();

  constructor(private readonly parts: WorldParts & { readonly config: Config }) {
    parts.network.listeners.add((kind, key) => {
      if (kind === 'vbridge')
        this.note((changes) => changes.addTenant(topLevelName('vtn', { parent: key, name: '' }) ?? ''));
      if (kind !== 'switch' && kind !== 'link') return;
      const dpids = key.split('-').map((end) => end.replace(/:.*/, ''));
      for (const dpid of dpids) this.note((changes) => changes.switches.add(dpid));
    });
    parts.config.listeners.add((entries) => {
      for (const entry of entries) {
        const dpid =
          SETTINGS.some((name) => attributesOf(entry.before)[name] !== attributesOf(entry.after)[name]) &&
          topLevelName('switch', entry);
        if (dpid) this.note((changes) => changes.switches.add(dpid));
      }
    });
  }

  rulesChanged({ dpid, holdings }: Switch, keys: ReadonlySet<string>): void {
    this.note((changes) => {
      for (const key of keys) changes.addRule(dpid, key, holdings.get(key));
    });
  }

  /** As of the last `refresh`. */
  get<T>(key: unknown): Proof<T> | undefined {
    return this.kept.get(key) as Proof<T> | undefined;
  }

  forget(isWanted: (key: unknown) => boolean): void {
    for (const key of this.kept.keys()) if (!isWanted(key)) this.drop(key);
  }

  /** The kept ones that these changes can alter, by their keys. */
  alteredBy(changes: Changes): Map<unknown, Proof<unknown>> {
    const altered = new Map<unknown, Proof<unknown>>();
    for (const keys of changes.confinedTo()?.map((dpid) => this.bySwitch.get(dpid) ?? []) ?? [this.kept.keys()]) {
      for (const key of keys) {
        const proof = this.kept.get(key);
        if (proof && !altered.has(key) && changes.canAlter(proof)) altered.set(key, proof);
      }
    }
    return altered;
  }

  /** Drops the proofs that no longer stand. */
  refresh(): void {
    if (this.kept.size + this.underWay.size === 0) return;
    this.look();
    const { pending } = this;
    if (pending.isEmpty) return;
    this.pending = new Changes();
    for (const key of this.alteredBy(pending).keys()) this.drop(key);
  }

  /** The work may take many turns. What it gives to `keep` is kept, unless its basis has changed since the work began. */
  *during<T>(work: (keep: (key: unknown, proof: Proof<unknown>) => void) => Steps<T>): Steps<T> {
    this.look();
    const meanwhile = new Changes();
    const made: [unknown, Proof<unknown>][] = [];
    this.underWay.add(meanwhile);
    try {
      return yield* work((key, proof) => made.push([key, proof]));
    } finally {
      this.refresh();
      this.underWay.delete(meanwhile);
      for (const [key, proof] of made) if (!meanwhile.canAlter(proof)) this.keep(key, proof);
    }
  }

  private keep(key: unknown, proof: Proof<unknown>): void {
    this.drop(key);
    this.kept.set(key, proof);
    for (const dpid of proof.grounds.switches())
      this.bySwitch.set(dpid, (this.bySwitch.get(dpid) ?? new Set()).add(key));
  }

  private drop(key: unknown): void {
    for (const dpid of this.kept.get(key)?.grounds.switches() ?? []) this.bySwitch.get(dpid)?.delete(key);
    if (this.kept.delete(key)) this.version++;
  }

  private note(add: (changes: Changes) => void): void {
    if (this.kept.size > 0) add(this.pending);
    for (const changes of this.underWay) add(changes);
  }

  /** Finds the changes that nobody tells of. */
  private look(): void {
    const { network, datapaths, fabric, mirrorsOf } = this.parts;
    for (const target of network.switches.values()) {
      const { dpid } = target;
      datapaths.catchUp(target);
      const mirrors = mirrorsOf(dpid);
      if (this.mirrors.get(dpid) === mirrors) continue;
      this.mirrors.set(dpid, mirrors);
      this.note((changes) => changes.switches.add(dpid));
    }
    if (this.topology !== fabric.topology) this.note((changes) => Object.assign(changes, { changesTerrain: true }));
    this.topology = fabric.topology;
    const [old, now] = [this.tenants, fabric.tenants.compiled];
    let isSame = old.size === now.size;
    for (const [name, compiled] of now) isSame &&= old.get(name) === compiled;
    if (isSame) return;
    this.tenants = new Map(now);
    for (const name of new Set([...old.keys(), ...now.keys()]))
      if (old.get(name) !== now.get(name))
        this.note((changes) => changes.addTenant(name, old.get(name)?.tenant, fabric.tenant(name)));
  }
}
