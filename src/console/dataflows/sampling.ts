/** What makes a host's bridges send sFlow to Weft. One that has sFlow already keeps its settings and its collectors. */
import type { HostSampling } from '../../api/v1/contract/sflow.ts';
import type { Edit } from '../../config/request.ts';
import { rowStep } from '../../ovsdb/steps.ts';
import { shellWord } from '../../runtime/shell-word.ts';
import { addRow } from '../hosts/forms/tasks.ts';

export interface SamplingPlan {
  readonly bridges: HostSampling['bridges'];
  readonly target: string;
  readonly sampling: number;
}

/** Counter records tell Weft for certain which bridge an agent is, so they should come soon. */
const POLLING_SECONDS = 10;

export function samplingEdits(host: string, { bridges, target, sampling }: SamplingPlan): Edit[] {
  return bridges.map(({ name, targets }): Edit => {
    const path = `ovs:${host},${rowStep('Bridge', name)},sflow`;
    if (targets.length === 0) return addRow(path, { targets: [target], sampling, polling: POLLING_SECONDS });
    return { method: 'set', params: { path: `${path},targets`, value: [...targets, target] } };
  });
}

export function samplingCommand({ bridges, target, sampling }: SamplingPlan): string {
  const steps = bridges.flatMap(({ name, targets }, index) =>
    targets.length > 0
      ? `add sflow ${shellWord(name)} targets ${shellWord(`"${target}"`)}`
      : [
          `--id=@s${index} create sflow ${shellWord(`targets="${target}"`)} sampling=${sampling} polling=${POLLING_SECONDS}`,
          `set bridge ${shellWord(name)} sflow=@s${index}`,
        ],
  );
  return ['ovs-vsctl', ...steps].join(' \\\n  -- ');
}
