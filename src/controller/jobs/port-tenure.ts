/**
 * A port's settings, and some weights, are kept under its number, which the switch may give to another port. So Weft
 * remembers by name which port each was for. A job moves them when that port comes back under another number, and
 * deletes them when it is gone and another has its number. A port that has kept its address has only been renamed.
 */
import { isSame } from '../../config/changes.ts';
import { JobError } from '../../config/errors.ts';
import type { Job } from '../../config/job.ts';
import { type Edit, multiJob } from '../../config/request.ts';
import { type Change, type Config, type ConfigReader, listObjects, readObject } from '../../config/tree.ts';
import { type Endpoint, endpointKey, type Memory } from '../../fabric/network.ts';
import type { PortDescription } from '../../openflow/messages.ts';
import { PORT } from '../../openflow/model.ts';
import { portsNamed } from '../../openflow/port-names.ts';
import type { Clock } from '../../runtime/clock.ts';
import type { Network } from '../network/network.ts';
import type { Submission } from './ledger.ts';
import type { Preview } from './preview.ts';

const FACT = 'port meant';
export const RETRY_MS = 5000;

export interface PortParts {
  readonly config: Config;
  readonly network: Network;
  readonly facts: Memory;
  readonly clock: Clock;
}

export interface OwnJobs {
  preview(request: unknown): Promise<Preview>;
  run(submission: Submission): Promise<Job>;
}

type Identity = Pick<PortDescription, 'name' | 'mac'>;

declare module '../../fabric/network.ts' {
  interface FactKinds {
    [FACT]: Identity;
  }
}

/** A number whose port has left it, and the number that the port has now. */
interface Departure extends Endpoint {
  readonly to?: number;
}

export class PortTenure {
  /** By `endpointKey`, the port that config means. */
  private readonly meant: Map<string, Identity>;
  private numbered: Endpoint[] = [];
  private revision = -1;
  private nextTry = 0;
  /** What a guard has refused at this revision is not tried again at it. */
  private refusedAt?: number;

  constructor(
    private readonly parts: PortParts,
    private readonly jobs: OwnJobs,
  ) {
    this.meant = parts.facts.recall(FACT);
    // By the ports as they were stored, before any switch tells otherwise.
    this.departures();
    parts.config.listeners.add((changes) => this.noticeSettings(changes));
  }

  async tick(): Promise<void> {
    const { config, clock } = this.parts;
    const departures = this.departures();
    if (departures.length === 0 || clock.now() < this.nextTry || this.refusedAt === config.revision) return;
    this.nextTry = Infinity;
    const request = multiJob(editsFor(config, departures));
    let moved: Departure[] = [];
    const compose = (draft: ConfigReader): object => {
      moved = this.departures();
      if (moved.length === 0) throw new JobError('', 'the ports have their numbers again', 'conflict');
      return multiJob(editsFor(draft, moved));
    };
    // What cannot be planned leaves no failed job behind.
    const isSound = !(await this.jobs.preview(request)).error;
    const submission = { request, compose, user: 'weft', source: 'weft', crq: 'A port lost its number' };
    const job = isSound ? await this.jobs.run(submission).catch(() => undefined) : undefined;
    const hasLanded = job?.status === 'FINISHED';
    if (hasLanded) for (const end of moved) this.note(endpointKey(end), undefined);
    if (job?.cause === 'guard') this.refusedAt = config.revision;
    this.nextTry = hasLanded ? 0 : clock.now() + RETRY_MS;
  }

  private departures(): Departure[] {
    const { config, network } = this.parts;
    if (this.revision !== config.revision) {
      this.revision = config.revision;
      this.numbered = numberedIn(config);
      const keys = new Set(this.numbered.map(endpointKey));
      for (const key of this.meant.keys()) if (!keys.has(key)) this.note(key, undefined);
    }
    return this.numbered.flatMap((end) => {
      const device = network.switches.get(end.dpid);
      const [key, present] = [endpointKey(end), device?.ports.get(end.port)];
      const meant = this.meant.get(key);
      if (!meant && present) this.note(key, present);
      if (!device?.synced || !meant) return [];
      const [to, twin] = meant.name === present?.name ? [] : portsNamed(device.ports, meant.name);
      if (to !== undefined && twin === undefined) return { ...end, to };
      if (!present) return [];
      if (present.name !== meant.name && present.mac !== meant.mac) return end;
      if (present.name !== meant.name || present.mac !== meant.mac) this.note(key, present);
      return [];
    });
  }

  /** Settings that are written while their number has no port are for the next one. */
  private noticeSettings(changes: readonly Change[]): void {
    for (const { parent, name, after } of changes) {
      if (!after || !parent.startsWith('switch:') || !name.startsWith('port:')) continue;
      const end = { dpid: parent.slice('switch:'.length), port: Number(name.slice('port:'.length)) };
      if (!this.parts.network.portAt(end) && this.meant.has(endpointKey(end))) this.note(endpointKey(end), undefined);
    }
  }

  private note(key: string, port: Identity | undefined): void {
    const identity = port && { name: port.name, mac: port.mac };
    if (identity) this.meant.set(key, identity);
    else this.meant.delete(key);
    this.parts.facts.remember(FACT, key, identity);
  }
}

function numberedIn(config: ConfigReader): Endpoint[] {
  const set = [...listObjects(config, '', 'switch').keys()].flatMap((dpid) =>
    [...listObjects(config, `switch:${dpid}`, 'port')].flatMap(([port, own]) =>
      isSame(own, {}) ? [] : { dpid, port: Number(port) },
    ),
  );
  const weighed = [...listObjects(config, '', 'path_policy').values()].flatMap(({ weights = [] }) =>
    weights.flatMap(({ switch: dpid, port }) => (/^\d+$/.test(port) ? { dpid, port: Number(port) } : [])),
  );
  const all = [...set, ...weighed].filter(({ port }) => port !== PORT.LOCAL);
  return [...new Map(all.map((end) => [endpointKey(end), end])).values()];
}

function editsFor(config: ConfigReader, departures: readonly Departure[]): Edit[] {
  const pathOf = (dpid: string, port: number): string => `switch:${dpid},port:${port}`;
  const settingsOf = (dpid: string, port: number) => readObject(config, `switch:${dpid}`, 'port', String(port));
  const from = (dpid: string, port: string | number): Departure | undefined =>
    departures.find((one) => one.dpid === dpid && String(one.port) === String(port));
  const leaving = departures.filter(({ dpid, port }) => settingsOf(dpid, port));
  const edits = leaving.map(({ dpid, port }): Edit => ({ method: 'delete', params: { path: pathOf(dpid, port) } }));
  for (const { dpid, port, to } of leaving) {
    if (to === undefined) continue;
    const value = { ...settingsOf(dpid, port), ...(!from(dpid, to) && settingsOf(dpid, to)) };
    edits.push({ method: 'set', params: { path: pathOf(dpid, to), value } });
  }
  for (const [policy, { weights = [] }] of listObjects(config, '', 'path_policy')) {
    const value = weights.flatMap((weight) => {
      const departure = from(weight.switch, weight.port);
      return departure ? (departure.to === undefined ? [] : { ...weight, port: String(departure.to) }) : weight;
    });
    if (!isSame(value, weights))
      edits.push({ method: 'set', params: { path: `path_policy:${policy},weights`, value } });
  }
  return edits;
}
