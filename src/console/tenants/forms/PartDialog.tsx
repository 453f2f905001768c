import type { ReactElement } from 'react';
import { useStagedConfig } from '../../staging/useStagedConfig.ts';
import type { Part, PartKind } from '../parts.ts';
import { DescribedDialog } from './DescribedDialog.tsx';
import { ExternalDialog } from './ExternalDialog.tsx';
import { LinkDialog } from './LinkDialog.tsx';
import { namesIn } from './portMaps.ts';

interface Props<K extends PartKind> {
  vtn: string;
  /** Left out for a new one. */
  part?: Part<K>;
  onClose: () => void;
}

function BridgeDialog({ vtn, part, onClose }: Props<'vbridge'>): ReactElement {
  const taken = namesIn(useStagedConfig(), vtn, 'vbridge', 'vexternal');
  return (
    <DescribedDialog
      what="vBridge"
      parent={`vtn:${vtn}`}
      kind="vbridge"
      object={part}
      taken={taken}
      onClose={onClose}
    />
  );
}

const DIALOGS: { [K in PartKind]: (props: Props<K>) => ReactElement } = {
  vbridge: BridgeDialog,
  vexternal: ExternalDialog,
  vlink: LinkDialog,
};

export function PartDialog<K extends PartKind>({ kind, ...props }: Props<K> & { kind: K }): ReactElement {
  const Dialog: (props: Props<K>) => ReactElement = DIALOGS[kind];
  return <Dialog {...props} />;
}
