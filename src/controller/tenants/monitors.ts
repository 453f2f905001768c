/** Pings the targets of monitor groups from their vBridge's host address, and says when a group is in trouble. */
import { originOf } from '../../config/origins.ts';
import { monitorsOf } from '../../config/policy-checks.ts';
import { TARGET_DEFAULTS } from '../../config/policy-schema.ts';
import { prefixOf } from '../../config/prefix.ts';
import { type Config, listObjects, readObject } from '../../config/tree.ts';
import type { Fabric } from '../../fabric/fabric.ts';
import type { Memory } from '../../fabric/network.ts';
import type { Speaker } from '../../fabric/tenant/model.ts';
import { formatIpv4 } from '../../openflow/addresses.ts';
import { pack, readNumber } from '../../packet/bytes.ts';
import { buildIcmp, type Frame, ICMP_TYPE } from '../../packet/index.ts';
import type { Clock } from '../../runtime/clock.ts';
import type { Network } from '../network/network.ts';
import type { FrameSender } from './frame-sender.ts';

const PROBES_KEPT = 60;

export interface Target {
  readonly address: string;
  timing: Record<keyof typeof TARGET_DEFAULTS, number>;
  inTrouble: boolean;
  /** Probes in a row whose outcome goes against its state. */
  against: number;
  nextAt: number;
  open?: { readonly token: number; readonly sentAt: number };
  sent: number;
  received: number;
  lost: number;
  troubles: number;
  history: { at: number; milliseconds?: number }[];
}

export interface Group {
  readonly path: string;
  /** Its trouble is remembered under this. */
  readonly origin: string;
  readonly vtn: string;
  readonly bridge: string;
  readonly enabled: boolean;
  readonly targets: readonly Target[];
}

interface MonitorParts {
  readonly config: Config;
  readonly network: Network;
  readonly fabric: Fabric;
  readonly frames: FrameSender;
  readonly facts: Memory;
  readonly clock: Clock;
}

export class Monitors {
  /** Rises with every probe. */
  version = 0;
  private known = new Map<string, Group>();
  private byOrigin = new Map<string, Group>();
  private stale = true;

  constructor(private readonly parts: MonitorParts) {
    parts.config.listeners.add((changes) => {
      this.stale ||= changes.some(({ name }) => /^(vtn|vbridge|monitor|target):/.test(name));
    });
  }

  get groups(): ReadonlyMap<string, Group> {
    if (this.stale) this.readConfig();
    return this.known;
  }

  tick(): void {
    const now = this.parts.clock.now();
    for (const group of this.groups.values()) {
      for (const target of group.enabled ? group.targets : []) {
        if (target.open && now - target.open.sentAt >= target.timing.wait_time * 1000) this.conclude(target, undefined);
        if (!target.open && now >= target.nextAt) this.probe(group, target);
      }
      this.judge(group.origin, group.vtn, group.enabled && group.targets.some(({ inTrouble }) => inTrouble));
    }
    for (const origin of this.parts.network.troubled)
      if (!this.byOrigin.has(origin)) this.judge(origin, undefined, false);
  }

  /** Whether a target that is in trouble has lost a probe that was sent after this time. */
  hasFailedSince(origin: string, time: number): boolean {
    return (this.byOrigin.get(origin)?.targets ?? []).some(
      ({ inTrouble, history }) =>
        inTrouble && history.some(({ at, milliseconds }) => at > time && milliseconds === undefined),
    );
  }

  /** Takes a packet that came to a host address, and says whether it answered a probe. */
  answered({ bridge }: Speaker, { ip, icmp }: Frame): boolean {
    if (!ip || icmp?.type !== ICMP_TYPE.echoReply) return false;
    const targets = [...this.known.values()].flatMap((group) => (group.bridge === bridge ? group.targets : []));
    const target = targets.find(
      ({ address, open }) => address === formatIpv4(ip.source) && open?.token === readNumber(icmp.body, 0, 4),
    );
    if (target?.open) this.conclude(target, this.parts.clock.now() - target.open.sentAt);
    return target !== undefined;
  }

  private readConfig(): void {
    const { config, network } = this.parts;
    const groups = new Map<string, Group>();
    for (const vtn of listObjects(config, '', 'vtn').keys()) {
      for (const [name, path] of monitorsOf(config, `vtn:${vtn}`)) {
        const bridge = path.slice(0, path.lastIndexOf(','));
        const enabled = readObject(config, bridge, 'monitor', name)?.enabled === true;
        const origin = originOf(config, path);
        const old = this.byOrigin.get(origin);
        // After a restart, a group that was in trouble stays so until all its targets have shown otherwise.
        const inTrouble = enabled && !old && network.troubled.has(origin);
        const targets = Array.from(listObjects(config, path, 'target'), ([address, given]) => {
          const timing = { ...TARGET_DEFAULTS, ...given };
          const kept = enabled ? old?.targets.find((target) => target.address === address) : undefined;
          return Object.assign(kept ?? newTarget(address, timing, inTrouble), { timing });
        });
        groups.set(path, { path, origin, vtn, bridge, enabled, targets });
      }
    }
    this.known = groups;
    this.byOrigin = new Map(Array.from(groups.values(), (group) => [group.origin, group]));
    this.stale = false;
  }

  private probe({ vtn, bridge }: Group, target: Target): void {
    const { network, fabric, frames, clock } = this.parts;
    const { speakers = [], edges = [] } = fabric.tenant(vtn)?.bridges.get(bridge) ?? {};
    const switches = edges.flatMap((dpid) => network.switches.get(dpid) ?? []);
    // Just after a start, silence would say more about Weft than about the target.
    if (switches.some(({ awaited, connected, synced }) => awaited || (connected && !synced))) return;
    const [token = 0] = crypto.getRandomValues(new Uint32Array(1));
    target.open = { token, sentAt: clock.now() };
    target.sent++;
    const [speaker, by] = [speakers.find(({ router }) => !router), switches.find(({ synced }) => synced)];
    if (!speaker || !by) return;
    const ip = { version: 4, source: speaker.prefix.address, destination: prefixOf(target.address).address } as const;
    const echo = { type: ICMP_TYPE.echoRequest, code: 0, body: pack([token, 4], new Uint8Array(32)) };
    frames.sayTo(by.dpid, speaker, ip.destination, -speaker.tag, (header) => buildIcmp(header, ip, echo));
  }

  private conclude(target: Target, milliseconds: number | undefined): void {
    const { timing, open } = target;
    const failed = milliseconds === undefined;
    const at = open?.sentAt ?? 0;
    target.open = undefined;
    target[failed ? 'lost' : 'received']++;
    target.history = [...target.history, { at, milliseconds }].slice(-PROBES_KEPT);
    target.against = failed === target.inTrouble ? 0 : target.against + 1;
    if (target.against >= (failed ? timing.failure_counts : timing.recovery_counts)) {
      Object.assign(target, { inTrouble: failed, against: 0, troubles: target.troubles + Number(failed) });
    }
    target.nextAt = at + (target.inTrouble ? timing.recovery_interval : timing.health_interval) * 1000;
    this.version++;
  }

  private judge(origin: string, vtn: string | undefined, inTrouble: boolean): void {
    if (this.parts.network.setTroubled(origin, inTrouble) && vtn) this.parts.fabric.refresh(vtn);
  }
}

function newTarget(address: string, timing: Target['timing'], inTrouble: boolean): Target {
  return { address, timing, inTrouble, against: 0, nextAt: 0, sent: 0, received: 0, lost: 0, troubles: 0, history: [] };
}
