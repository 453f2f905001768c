/** A bridge's flows and tables in OVN's words. */
import { bindingFor, datapathKeyOf, logicalFlowFor } from '../../../../controller/ovn/cookies.ts';
import { datapathWords, originOf } from '../../../../controller/ovn/origins.ts';
import type { Switch } from '../../../../controller/switches/switch.ts';
import type { Flow } from '../../../../openflow/model.ts';
import type { State } from '../../../state.ts';
import type { LogicalFlow } from '../../contract/ovn.ts';

export function logicalFlowOn({ ovn }: State, bridge: Switch, flow: Flow): LogicalFlow | undefined {
  const rows = ovn.rowsOf('southbound');
  if (!rows) return undefined;
  const datapath = ovn.logical.datapathWith(datapathKeyOf(flow) ?? 0);
  const common = { datapath: datapath && datapathWords(datapath), stale: ovn.away.length > 0 || undefined };
  const logical = logicalFlowFor(rows, flow);
  if (logical) {
    const { uuid, stage, match, actions } = logical;
    return { uuid, stage, origin: originOf(ovn.rowsOf('northbound'), logical, datapath), match, actions, ...common };
  }
  const binding = bindingFor(rows, flow);
  const stages = binding && ovn.stagesOn(bridge);
  if (!binding || !stages?.size) return undefined;
  return { uuid: binding.uuid, stage: stages.get(flow.table)?.[0] ?? 'physical', origin: binding.words, ...common };
}

/** These names are for reading only. Flow text never has them, since ovs-ofctl would not know them. */
export function stageNamer(
  { ovn }: State,
  bridge: Switch,
): <Row extends { table: number; name?: string }>(row: Row) => Row & { stages?: string[] } {
  const all = ovn.stagesOn(bridge);
  return (row) => {
    const stages = all.get(row.table);
    return stages ? { ...row, name: row.name ?? stages.join(' / '), stages: [...stages] } : row;
  };
}
