import { notifications } from '@mantine/notifications';
import { type ComponentProps, type ReactElement, useState } from 'react';
import { useCanEdit } from '../api/session.ts';
import { DialogButton } from '../staging/controls.tsx';
import { Panel } from '../ui/Page.tsx';
import { type Ends, LinkDialog } from './forms/LinkDialog.tsx';
import { PartDialog } from './forms/PartDialog.tsx';
import { jointsOf, PART_KINDS, PART_TITLES, type Part } from './parts.ts';
import { VirtualMap } from './VirtualMap.tsx';

/** The ends of a vLink between two nodes, or why there can be none. */
function endsOf(ids: readonly string[], parts: readonly Part[]): Ends | string {
  const nodes = parts.filter(({ id }) => ids.includes(id));
  const [bridge, node] = [nodes.find(({ kind }) => kind === 'vbridge'), nodes.find(({ kind }) => kind !== 'vbridge')];
  if (!node) return 'A vLink cannot join two vBridges. Put a vRouter between them.';
  if (!bridge) return 'One end of a vLink is a vBridge. Put one between these two.';
  const held = jointsOf(parts).find((joint) => joint.node.id === node.id && joint.part.staged !== 'removed');
  if (held && node.kind === 'vexternal')
    return `${node.name} is already linked to ${held.bridge.name}. Edit vLink ${held.part.name} to move it.`;
  return { vbridge: bridge.name, node: node.name };
}

/** A tenant's graph, with the means to add to it. */
export function Designer({ frozen, ...map }: ComponentProps<typeof VirtualMap> & { frozen: boolean }): ReactElement {
  const [drawn, setDrawn] = useState<Ends>();
  const editable = useCanEdit() && !frozen;
  const parent = `vtn:${map.vtn}`;
  const link = (...ids: string[]): void => {
    const ends = endsOf(ids, map.parts);
    if (typeof ends === 'string') notifications.show({ color: 'yellow', title: 'Not linked', message: ends });
    else setDrawn(ends);
  };
  const buttons = PART_KINDS.map((kind) => (
    <DialogButton key={kind} label={PART_TITLES[kind]} icon="add" size="compact-xs">
      {(close) => <PartDialog kind={kind} parent={parent} onClose={close} />}
    </DialogButton>
  ));
  return (
    <Panel title="Virtual network" actions={editable && buttons} flex={6}>
      <VirtualMap {...map} onLink={editable ? link : undefined} />
      {drawn && <LinkDialog parent={parent} ends={drawn} onClose={() => setDrawn(undefined)} />}
    </Panel>
  );
}
