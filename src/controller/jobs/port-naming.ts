/**
 * Config holds ports by name. A number that was given before its port existed gets the name once the port appears,
 * unless that name is or may become ambiguous.
 * That takes a job, since under its name the port may turn out to be another's.
 */

import { JobError } from '../../config/errors.ts';
import type { ConfigReader } from '../../config/tree.ts';
import { referenceTo } from '../../openflow/port-names.ts';
import { type Holder, holdersIn, portGiven } from './port-maps.ts';
import { type OwnJobs, type PortParts, PortTenure, RETRY_MS } from './port-tenure.ts';

type Numbered = Holder & { nextTry?: number };

const allHolders = (config: ConfigReader): Holder[] => [...holdersIn(config, 'vexternal', 'trunk', 'gateway')];

export class PortNaming {
  private numbered: Numbered[] = [];
  private revision = -1;
  private busy = false;
  private readonly tenure: PortTenure;

  constructor(
    private readonly parts: PortParts,
    private readonly jobs: OwnJobs,
  ) {
    this.tenure = new PortTenure(parts, jobs);
  }

  async tick(): Promise<void> {
    const { config, clock } = this.parts;
    void this.tenure.tick();
    if (this.busy) return;
    if (this.revision !== config.revision)
      this.numbered = allHolders(config).filter(({ ports }) => ports.some(({ port = '' }) => /^\d+$/.test(port)));
    this.revision = config.revision;
    const due = this.numbered.filter((holder) => (holder.nextTry ?? 0) <= clock.now() && this.requestFor(holder));
    this.busy = true;
    await Promise.allSettled(due.map((holder) => this.rename(holder)));
    this.busy = false;
  }

  /** What cannot be planned leaves no failed job behind. The port's alarm stays. */
  private async rename(holder: Numbered): Promise<void> {
    const request = this.requestFor(holder);
    holder.nextTry = this.parts.clock.now() + RETRY_MS;
    if ((await this.jobs.preview(request)).error) return;
    holder.nextTry = Infinity;
    const compose = (draft: ConfigReader): object => {
      const current = allHolders(draft).find(({ path }) => path === holder.path);
      const edit = current && this.requestFor(current);
      if (!edit) throw new JobError(holder.path, 'has no port to name any more', 'conflict');
      return edit;
    };
    await this.jobs.run({ request, compose, user: 'weft', source: 'weft', crq: 'A port given by number appeared' });
  }

  /** None while no number can be replaced. */
  private requestFor({ path, ports }: Holder): object | undefined {
    const named = ports.map((one) => {
      const device = this.parts.network.switches.get(one.switch ?? '');
      const { port = '' } = one;
      const number = device && /^\d+$/.test(port) ? portGiven(device, port) : undefined;
      return device && number !== undefined ? { ...one, port: referenceTo(device.ports, number) } : one;
    });
    if (named.every(({ port }, index) => port === ports[index]?.port)) return undefined;
    const [attribute, value] = path.startsWith('trunk:') ? ['members', named] : ['port', named[0]?.port];
    return { method: 'set', params: { path: `${path},${attribute}`, value } };
  }
}
