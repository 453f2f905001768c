import type { ReactElement } from 'react';
import type { DialogProps } from '../../staging/ObjectDialog.tsx';
import type { PartKind } from '../parts.ts';
import { BridgeDialog } from './bridgeDialogs.tsx';
import { ExternalDialog } from './ExternalDialog.tsx';
import { LinkDialog } from './LinkDialog.tsx';
import { RouterDialog } from './routerDialogs.tsx';

const DIALOGS: { [K in PartKind]: (props: DialogProps<K>) => ReactElement } = {
  vbridge: BridgeDialog,
  vrouter: RouterDialog,
  vexternal: ExternalDialog,
  vlink: LinkDialog,
};

export function PartDialog<K extends PartKind>({ kind, ...props }: DialogProps<K> & { kind: K }): ReactElement {
  const Dialog: (props: DialogProps<K>) => ReactElement = DIALOGS[kind];
  return <Dialog {...props} />;
}
