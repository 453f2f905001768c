/** What one job will do to hosts' databases. Making the plan reads from them and writes nothing. */

import { pathOf } from '../../config/changes.ts';
import { JobError } from '../../config/errors.ts';
import { type DatabasePath, type HostAttributes, runDirectoryOf } from '../../config/hosts.ts';
import { topLevelName } from '../../config/path.ts';
import type { Edit } from '../../config/request.ts';
import { type Change, type ConfigReader, readObject } from '../../config/tree.ts';
import { changesIn, inverted, merge, type RowChange } from '../../ovsdb/changes.ts';
import { Graph } from '../../ovsdb/graph.ts';
import { concealed } from '../../ovsdb/secrets.ts';
import { unescapeName } from '../../ovsdb/steps.ts';
import type { Clash } from '../history/conflicts.ts';
import type { Past } from '../history/past.ts';
import { type Alterations, NO_ALTERATIONS } from '../plan/alterations.ts';
import type { Plan } from '../plan/plan.ts';
import { alterationsOf, type HostDatabase } from './alterations/index.ts';
import { type Erasure, erasuresIn, switchesOf } from './bridges.ts';
import { checkHost, checkRows, requireHostRights, requireRowRights } from './checks.ts';
import { DatabaseEditor } from './editor.ts';
import type { Hosts } from './hosts.ts';
import { ignoredSettingsIn } from './ignored-settings.ts';
import type { DatabaseLink } from './link.ts';
import { rowPath } from './locate.ts';
import { overwrittenBy } from './overwriting.ts';
import { named, recordOf, shown } from './record.ts';
import { surroundingsOf } from './surroundings.ts';

export interface PlannedHost {
  readonly name: string;
  readonly attributes: HostAttributes;
  readonly link: DatabaseLink;
  readonly graph: Graph;
  readonly editor: DatabaseEditor;
  /** The bridges whose flows must outlive the job. */
  readonly keepFlows: Set<string>;
  /** It takes an earlier job back. Flows are then kept where they can be, and an interface's error only warns. */
  isRevert: boolean;
  /** The opposite of what the jobs that it takes back did. */
  readonly rewound: RowChange[];
  rows: readonly RowChange[];
  record: Change[];
  erasures: Erasure[];
}

export class HostPlan {
  readonly warnings: string[] = [];
  /** By row: what its edits overwrite that a job has changed since their `base`. */
  readonly clashes = new Map<string, Clash>();
  /** Why some steps cannot be planned before the databases have changed. */
  readonly postponed: JobError[] = [];
  /** The databases have been changed, and the rest of the job is being planned again. */
  isApplied = false;
  /** The job names a host, or takes back a change of one. */
  isInvolved = false;
  private readonly byName = new Map<string, PlannedHost>();
  private readonly releases: (() => void)[] = [];

  constructor(
    private readonly hosts: Hosts,
    private readonly config: ConfigReader,
    readonly admin: boolean,
  ) {}

  involve(): void {
    this.isInvolved = true;
  }

  /** Also of a host that only the command line gives. */
  attributesIn(draft: ConfigReader, name: string): HostAttributes | undefined {
    return this.hosts.hostsWith(draft).get(name);
  }

  /** Says why, if the error is that config lacks a host which the command line gives. */
  explained(error: unknown): unknown {
    const reason = error instanceof JobError && error.failure === 'missing' && this.hosts.whyAbsent(error.place);
    return reason ? new JobError(error.place, reason, 'missing') : error;
  }

  /** Those that it changes. */
  planned(): PlannedHost[] {
    return [...this.byName.values()].filter(({ rows }) => rows.length > 0);
  }

  changes(): Change[] {
    return this.planned().flatMap(({ record }) => record);
  }

  /** What the job's changes of databases and of `dial` lists would do to the switches as they are now. */
  alterationsBy(plan: Plan): Alterations {
    const { hosts, config } = this;
    const planned = this.planned();
    // An import or a restore can change a host's attributes without naming it.
    const changesHost = plan.draft.changes((parent) => !parent).some(({ name }) => name.startsWith('ovs:'));
    if (planned.length === 0 && !changesHost) return NO_ALTERATIONS;
    const live = hosts.databases().filter(({ name }) => planned.every((host) => host.name !== name));
    const withDial = (host: Omit<HostDatabase, 'dial'>): HostDatabase => {
      const dialIn = (reader: ConfigReader): readonly string[] => readObject(reader, '', 'ovs', host.name)?.dial ?? [];
      return { ...host, dial: { before: dialIn(config), after: dialIn(plan.draft) } };
    };
    const others = live.map(withDial);
    const redialled = others.filter(({ dial }) => dial.before.join() !== dial.after.join());
    const changed = [...planned.map(withDial), ...redialled];
    return alterationsOf(changed, others, surroundingsOf(plan, hosts.network, hosts.openflowTarget));
  }

  /** The paths of the hosts that it has opened, and of their bridges. Two names may stand for one database. */
  touches(): string[] {
    return [...this.byName.values()].flatMap(({ name, graph }) => [
      `ovs:${name}`,
      ...switchesOf(graph).map((dpid) => `switch:${dpid}`),
    ]);
  }

  async edit(draft: ConfigReader, path: DatabasePath, edit: Edit, past: Past, step: number): Promise<void> {
    if (this.isApplied) return;
    const option = ['select', 'position', 'force', 'ipv6'].find((word) => word in edit.params);
    if (option) throw new JobError(edit.params.path, `'${option}' does not apply here`);
    const host = await this.open(draft, path.host);
    for (const clash of await overwrittenBy(edit, { past, graph: host.graph, path }, () =>
      host.editor.edit(path, edit),
    )) {
      const { step: first = step, attributes: earlier = [] } = this.clashes.get(pathOf(clash)) ?? {};
      const attributes = clash.attributes && [...earlier, ...clash.attributes];
      this.clashes.set(pathOf(clash), { ...clash, step: first, attributes });
    }
    if (!edit.params.keep_flows) return;
    const bridge = /^bridge:(.+)$/is.exec(path.steps[0] ?? '')?.[1];
    if (!bridge) throw new JobError(edit.params.path, "'keep_flows' applies only at or below a bridge");
    if (runDirectoryOf(host.attributes) === undefined)
      throw new JobError(
        edit.params.path,
        "'keep_flows' needs the bridge's management socket; if the host is on this machine, set its 'control'",
      );
    host.keepFlows.add(String(host.graph.get(bridge)?.row.name ?? unescapeName(bridge.trim())));
  }

  /** Plans the opposite of a job's changes. It overwrites what has changed since, and tells where. */
  async rewind(draft: ConfigReader, changes: readonly Change[]): Promise<Omit<Clash, 'step' | 'since'>[]> {
    const clashes: Omit<Clash, 'step' | 'since'>[] = [];
    for (const change of this.isApplied ? [] : changes) {
      if (!change.rows) continue;
      this.involve();
      const host = await this.open(draft, topLevelName('ovs', change) ?? '');
      const { graph, name } = host;
      const now = new Graph(graph.schema, graph.base);
      host.isRevert = true;
      const rows = inverted(change.rows);
      host.rewound.push(...rows);
      for (const { table, uuid, before, after } of merge(graph, rows, 'ours')) {
        const entry = now.get(uuid) ?? now.named(table, now.nameOf({ table, row: after ?? {} }) ?? uuid)[0];
        const place = entry
          ? named(rowPath(name, now, entry))
          : { parent: `ovs:${name}`, name: `${table.toLowerCase()}:${uuid}` };
        const [seen, mine] = [before, after].map((row) => row && concealed(shown(now, { table, uuid, row })));
        clashes.push({ ...place, seen, theirs: entry && concealed(shown(now, entry)), mine });
      }
    }
    return clashes;
  }

  finish(): void {
    for (const host of this.isApplied ? [] : this.byName.values()) {
      const { name, graph } = host;
      host.editor.finish();
      this.warnings.push(...host.editor.warnings);
      host.rows = changesIn(graph);
      checkRows(name, graph, host.rows);
      requireRowRights(this.admin, name, graph, host.rows);
      this.warnings.push(...ignoredSettingsIn(name, graph, host.rows));
      host.record = recordOf(name, graph, host.rows);
      host.erasures = erasuresIn(graph);
      for (const erasure of host.erasures) this.warnOf(host, erasure);
    }
  }

  /** Keeps the connections that these hosts need until `release`, although config does not have them yet. */
  lease(attributes: HostAttributes): DatabaseLink {
    const { link, release } = this.hosts.lease(attributes);
    this.releases.push(release);
    return link;
  }

  release(): void {
    for (const release of this.releases.splice(0)) release();
  }

  private warnOf(host: PlannedHost, { bridge, why, isDeleted }: Erasure): void {
    if (isDeleted) return;
    const isLocal = runDirectoryOf(host.attributes) !== undefined;
    if (host.isRevert && isLocal) host.keepFlows.add(bridge);
    const outcome = host.keepFlows.has(bridge)
      ? 'Weft puts them back at once, and their counters start again'
      : `only those in Weft's config come back${isLocal ? "; 'keep_flows' would keep them all" : ''}`;
    this.warnings.push(
      `ovs:${host.name}: bridge ${bridge} ${why}, so Open vSwitch erases its flows, groups and meters; ${outcome}`,
    );
  }

  private async open(draft: ConfigReader, name: string): Promise<PlannedHost> {
    const path = `ovs:${name}`;
    const attributes = this.attributesIn(draft, name);
    const known = this.byName.get(name);
    if (!attributes) throw new JobError(path, 'no such object', 'missing');
    if (known && known.attributes.target !== attributes.target)
      throw new JobError(path, 'a job cannot change two databases under one name');
    if (known) return known;
    // Before anything is dialled.
    const [before, after] = [this.config, draft].map((reader) => reader.get('', path));
    if (after) requireHostRights(this.admin, { parent: '', name: path, before, after });
    checkHost(path, attributes);
    const link = this.lease({ ...attributes, dial: undefined, observe: undefined });
    const client = await this.hosts.reach(name, attributes, link);
    const graph = new Graph(client.schema, client.entries);
    const editor = new DatabaseEditor(graph);
    const host = {
      name,
      attributes,
      link,
      graph,
      editor,
      keepFlows: new Set<string>(),
      isRevert: false,
      rewound: [],
      rows: [],
      record: [],
      erasures: [],
    };
    this.byName.set(name, host);
    return host;
  }
}
