/** Whose a rule on a trace is, and which job made it. */

import { rulesPath } from '../../../config/path.ts';
import type { HeldFlow } from '../../../controller/analysis/datapaths.ts';
import { isGeneratedCookie } from '../../../fabric/layout.ts';
import type { Dpid } from '../../../openflow/model.ts';
import type { Names } from '../../../openflow/text/index.ts';
import { accountOfRule } from '../../../pipeline/index.ts';
import type { State } from '../../state.ts';
import type { TraceRule } from '../contract/trace.ts';
import { flowAsWritten } from './slices.ts';
import { logicalFlowOf } from './trace-ovn.ts';

const MOST_REMEMBERED = 10_000;

/** A revision's job never changes, and the store reads its whole request to find it. */
const jobsByRevision = new WeakMap<State, Map<number, string | undefined>>();

export class RuleOrigins {
  private readonly written: [rule: TraceRule, revision: number][] = [];

  constructor(private readonly controller: State) {}

  /** It gets its `job` from `addJobs`. */
  tell(dpid: Dpid, held: HeldFlow, names: Names): TraceRule {
    const { config, fabric } = this.controller;
    const isOurs = isGeneratedCookie(held.flow.cookie);
    const purpose = isOurs ? fabric.rules.get(dpid, held.key)?.purpose : undefined;
    const stamp = isOurs ? config.stamp(...objectOf(purpose)) : config.stamp(rulesPath(dpid, 'flows'), held.key);
    const owner = isOurs ? 'weft' : stamp ? 'operator' : 'foreign';
    const rule: TraceRule = {
      ...accountOfRule(held, names),
      owner,
      purpose,
      written: flowAsWritten(this.controller, dpid, held.flow),
      logical: logicalFlowOf(this.controller, dpid, held),
    };
    if (stamp) this.written.push([rule, stamp.revision]);
    return rule;
  }

  async addJobs(): Promise<void> {
    const remembered = jobsByRevision.get(this.controller);
    const jobs = remembered && remembered.size < MOST_REMEMBERED ? remembered : new Map<number, string | undefined>();
    jobsByRevision.set(this.controller, jobs);
    for (const [rule, revision] of this.written) {
      rule.job = jobs.get(revision) ?? (await this.controller.store.jobOfRevision(revision))?.id;
      jobs.set(revision, rule.job);
    }
  }
}

/** A purpose is a config path, or `<place> by <path>`, or a word that names no object. */
function objectOf(purpose = ''): [parent: string, name: string] {
  const steps = purpose.replace(/^.* by /, '').split(',');
  return [steps.slice(0, -1).join(','), steps.at(-1) ?? ''];
}
