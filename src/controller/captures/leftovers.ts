/** Removes the rows of captures that do not run: those of this Weft at once, and any other's once they are overdue. */
import { bytesToHex, randomBytes } from '@noble/hashes/utils';
import type { HostAttributes } from '../../config/hosts.ts';
import type { Graph } from '../../ovsdb/graph.ts';
import type { Clock } from '../../runtime/clock.ts';
import { Lock } from '../../runtime/lock.ts';
import { type Log, messageOf } from '../../runtime/log.ts';
import type { Host, Hosts } from '../hosts/hosts.ts';
import { type Fault, fault } from '../network/fault.ts';
import type { Facts } from '../store/facts.ts';
import { change, type Mark, markedIn } from './rows.ts';

const RETRY_MS = 2000;
/** How long a host is dialled for the sake of a capture alone, when Weft no longer has it. */
const PURSUIT_MS = 24 * 3_600_000;

/** A capture that may have rows on a host. The host may be gone from config, so it is here whole. */
interface Debt {
  readonly host: string;
  readonly attributes: HostAttributes;
  readonly until: number;
}

declare module '../../fabric/network.ts' {
  interface FactKinds {
    /** By the capture's ID. */
    'capture rows': Debt;
    'capture owner': string;
  }
}

export interface LeftoverParts {
  readonly hosts: Hosts;
  readonly facts: Facts;
  readonly clock: Clock;
  readonly log: Log;
  readonly readOnly: boolean;
}

type Place = Pick<Host, 'name' | 'link'>;

export class Leftovers {
  readonly owner: string;
  private readonly debts = new Map<string, Debt & ReturnType<Hosts['lease']>>();
  private readonly marks = new WeakMap<Graph, readonly Mark[]>();
  private readonly sweeps = new WeakMap<Host['link'], { readonly lock: Lock; nextAt: number; problem?: string }>();

  constructor(
    private readonly parts: LeftoverParts,
    private readonly isRunning: (id: string) => boolean,
  ) {
    this.owner = parts.facts.recall('capture owner').get('') ?? bytesToHex(randomBytes(8));
    for (const [id, debt] of parts.readOnly ? [] : parts.facts.recall('capture rows')) this.hold(id, debt);
  }

  /** Resolves once it is on disk that the capture may have rows there. */
  async expect({ id, until }: Mark, { name: host, attributes }: Host): Promise<void> {
    const { facts } = this.parts;
    const debt = { host, attributes: { ...attributes, dial: undefined, observe: undefined }, until };
    this.hold(id, debt);
    facts.remember('capture owner', '', this.owner);
    facts.remember('capture rows', id, debt);
    await facts.saveAll();
  }

  owes(id: string): boolean {
    return this.debts.has(id);
  }

  tick(): void {
    const { hosts, clock, readOnly } = this.parts;
    if (readOnly) return;
    const owed = [...this.debts].filter(([id]) => !this.isRunning(id));
    for (const [id, { host, until }] of owed) if (clock.now() > until + PURSUIT_MS && !hosts.get(host)) this.drop(id);
    const places = hosts.list().filter(({ link }) => this.dueIn(link.graph).length > 0);
    for (const place of [...owed.map(([, { host, link }]) => ({ name: host, link })), ...places])
      if (place.link.live && clock.now() >= (this.sweeps.get(place.link)?.nextAt ?? 0)) void this.sweep(place);
  }

  /** Never rejects: what cannot be removed now is tried again later. */
  sweep({ name, link }: Place): Promise<void> {
    const { clock, log } = this.parts;
    const sweep = this.sweeps.get(link) ?? { lock: new Lock(), nextAt: 0 };
    this.sweeps.set(link, Object.assign(sweep, { nextAt: Number.POSITIVE_INFINITY }));
    return sweep.lock.run(async () => {
      const { live } = link;
      const owed = [...this.debts].filter(([id, debt]) => debt.link === link && !this.isRunning(id));
      try {
        if (!live) throw new Error(`it is away: ${link.error}`);
        await change(clock, live, { host: name, comment: 'the end of a capture' }, (graph) => {
          for (const mark of markedIn(graph)) if (this.isDue(mark)) graph.remove(mark.entry.uuid);
        });
        for (const [id] of owed) this.drop(id);
        Object.assign(sweep, { nextAt: 0, problem: undefined });
      } catch (error) {
        const problem = messageOf(error);
        if (problem !== sweep.problem) log.warn({ host: name, reason: problem }, "cannot remove a capture's mirror");
        Object.assign(sweep, { nextAt: clock.now() + RETRY_MS, problem });
      }
    });
  }

  *faults(): Iterable<Fault> {
    const { hosts, readOnly } = this.parts;
    const left = new Map<string, { host: string; why: string }>();
    for (const { name: host, link } of hosts.list()) {
      const why = readOnly ? 'a read-only Weft cannot remove it' : this.sweeps.get(link)?.problem;
      if (why) for (const { id } of this.dueIn(link.graph)) left.set(id, { host, why });
    }
    for (const [id, { host, link }] of this.debts) {
      const why = this.sweeps.get(link)?.problem ?? (link.live || link.line.failures === 0 ? undefined : 'it is away');
      if (why && !this.isRunning(id)) left.set(id, { host, why });
    }
    for (const [id, { host, why }] of left)
      yield fault(
        'warning',
        'host',
        host,
        `capture ${id}`,
        `Host ${host} still has the mirror of capture ${id}: ${why}`,
      );
  }

  private isDue({ id, owner, until }: Mark): boolean {
    return owner === this.owner ? !this.isRunning(id) : this.parts.clock.now() > until;
  }

  private dueIn(graph: Graph | undefined): Mark[] {
    if (!graph) return [];
    const marks = this.marks.get(graph) ?? markedIn(graph);
    this.marks.set(graph, marks);
    return marks.filter((mark) => this.isDue(mark));
  }

  private hold(id: string, debt: Debt): void {
    this.debts.set(id, { ...debt, ...this.parts.hosts.lease(debt.attributes) });
  }

  private drop(id: string): void {
    this.debts.get(id)?.release();
    this.debts.delete(id);
    this.parts.facts.remember('capture rows', id, undefined);
  }
}
