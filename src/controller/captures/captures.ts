/**
 * Packet captures. Each is on record as a job, but makes no revision: its mirror must not come back with a revert, and
 * no guard, reservation or queue may hold up its removal. The marks on its rows stand in for an undo record.
 */
import { bytesToHex, randomBytes } from '@noble/hashes/utils';
import { JobError } from '../../config/errors.ts';
import { limitText, OverLimit } from '../../runtime/limits.ts';
import { messageOf } from '../../runtime/log.ts';
import type { JobQueue } from '../jobs/queue.ts';
import type { Fault } from '../network/fault.ts';
import { Capture, type Order } from './capture.ts';
import { type LeftoverParts, Leftovers } from './leftovers.ts';
import { Receivers } from './receivers.ts';
import { type SourceParts, type Subject, sourceOf } from './source.ts';
import type { TunnelParts } from './tunnel-route.ts';

/** Of captures that are over, the newest are kept in memory. */
const KEPT = { captures: 20, bytes: 64 * 2 ** 20, packets: 200_000 } as const;
/** What its rows may outlast a capture's own time by: for its start, and for clocks that differ. */
const GRACE_MS = 30_000;

interface CaptureParts extends Omit<TunnelParts, 'receivers'>, SourceParts, LeftoverParts {
  readonly jobs: JobQueue;
}

export class Captures {
  /** Oldest first. */
  private readonly byId = new Map<string, Capture>();
  /** A start may yet add rows, so nothing of it is swept until it has returned. */
  private readonly starts = new Map<string, Promise<unknown>>();
  private readonly receivers: Receivers;
  private readonly leftovers: Leftovers;
  private stopped = false;

  constructor(private readonly parts: CaptureParts) {
    this.receivers = new Receivers(parts.sockets);
    this.leftovers = new Leftovers(parts, (id) => this.starts.has(id) || this.byId.get(id)?.isOver === false);
  }

  /** Newest first. */
  list(): Capture[] {
    return [...this.byId.values()].reverse();
  }

  get(id: string): Capture | undefined {
    return this.byId.get(id);
  }

  /** Whether it is over, and its rows have yet to be removed. */
  lingers({ isOver, mark }: Capture): boolean {
    return isOver && this.leftovers.owes(mark.id);
  }

  /** Resolves once frames are being copied. If it rejects, the host is as it was, or will be when it returns. */
  async start(subject: Subject, order: Order, most: number): Promise<Capture> {
    const { parts, receivers, leftovers } = this;
    const source = sourceOf(parts, subject);
    const id = bytesToHex(randomBytes(3));
    const mark = { id, owner: leftovers.owner, until: parts.clock.now() + order.seconds * 1000 + GRACE_MS };
    const capture = new Capture({ ...parts, receivers }, mark, source, order);
    if (this.stopped) throw new OverLimit('Weft is stopping', true);
    if (this.list().filter(({ isOver }) => !isOver).length >= most)
      throw new OverLimit(`Weft runs at most ${limitText('captures', most, 'captures')} at once; stop one first`, true);
    this.byId.set(id, capture);
    const { host, title } = source;
    // Viewers and walls see jobs, so the filter and the station's address are only in the audit log.
    const summary = `ovs:${host.name}: capture ${id} on port ${source.port.name}`;
    const starting = parts.jobs.perform(summary, { user: order.user, source: 'v1' }, async () => {
      await leftovers.expect(mark, host);
      await capture.start(await parts.hosts.reach(host.name, host.attributes, host.link));
    });
    this.starts.set(id, starting);
    try {
      await starting.finally(() => this.starts.delete(id));
      return capture;
    } catch (error) {
      const reason = `The capture on ${title} could not start: ${messageOf(error)}`;
      await this.forget(capture);
      throw new JobError('', reason, 'refused');
    }
  }

  /** Resolves once its rows are gone, if its host can be reached. */
  async end(capture: Capture, reason: string): Promise<void> {
    capture.end(reason);
    await Promise.allSettled([this.starts.get(capture.mark.id)]);
    if (this.lingers(capture)) await this.leftovers.sweep(capture.source.host);
  }

  async forget(capture: Capture): Promise<void> {
    this.byId.delete(capture.mark.id);
    await this.end(capture, 'It was deleted.');
  }

  tick(): void {
    const left = { ...KEPT } as Record<keyof typeof KEPT, number>;
    for (const capture of this.list()) {
      capture.tick();
      if (!capture.isOver) continue;
      left.captures--;
      left.bytes -= capture.recording.bytes;
      left.packets -= capture.recording.frames.length;
      if (Object.values(left).some((room) => room < 0)) this.byId.delete(capture.mark.id);
    }
    this.leftovers.tick();
  }

  faults(): Iterable<Fault> {
    return this.leftovers.faults();
  }

  /** Ends those that run. It is called while jobs and hosts still work. */
  async stop(): Promise<void> {
    this.stopped = true;
    await Promise.all(this.list().map((capture) => this.end(capture, 'Weft stopped.')));
  }
}
