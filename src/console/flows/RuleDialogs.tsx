import type { ReactElement } from 'react';
import { useNames } from '../switch/queries.ts';
import { BucketsDialog, NumberedRuleDialog } from '../switch/RuleListDialogs.tsx';
import { useSupport } from '../switch/useSupport.ts';
import { ActionsDialog } from './ActionsDialog.tsx';
import { FlowDialog } from './FlowDialog.tsx';
import { ImportDialog } from './ImportDialog.tsx';
import { MatchDialog } from './MatchDialog.tsx';
import type { SourceProps } from './reopening.ts';

/** The dialog for a source, once what its first text depends on is known. */
export function RuleDialogs({ source, ...props }: SourceProps): ReactElement | null {
  const [names, support] = [useNames(props.device.dpid), useSupport(props.device.dpid)];
  if (!names || support.isPending) return null;
  switch (source.kind) {
    case 'rule':
      return source.list === 'flows' ? (
        <FlowDialog source={source} {...props} />
      ) : (
        <NumberedRuleDialog source={source} {...props} />
      );
    case 'actions':
      return <ActionsDialog source={source} {...props} />;
    case 'match':
      return <MatchDialog source={source} {...props} />;
    case 'import':
      return <ImportDialog source={source} {...props} />;
    case 'buckets':
      return <BucketsDialog source={source} {...props} />;
  }
}
