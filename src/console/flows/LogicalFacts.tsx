import type { ReactElement } from 'react';
import type { LogicalFlow } from '../../api/v1/contract/ovn.ts';
import { Facts } from '../ui/Page.tsx';

const code = (text: string | undefined): ReactElement | undefined =>
  text ? (
    <span className="weft-mono" style={{ overflowWrap: 'anywhere' }}>
      {text}
    </span>
  ) : undefined;

/** The row of OVN's southbound database that a flow was made from. */
export function LogicalFacts({ flow }: { flow: LogicalFlow }): ReactElement {
  const { uuid, stage, datapath, origin, match, actions, stale } = flow;
  const facts = {
    'OVN stage': `${stage}${datapath ? ` of ${datapath}` : ''}${stale ? ', as last read' : ''}`,
    'Made for': origin,
    'Logical match': code(match),
    'Logical actions': code(actions),
    'Southbound row': code(uuid),
  };
  return <Facts facts={facts} />;
}
