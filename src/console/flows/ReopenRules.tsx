import { type ReactElement, useState } from 'react';
import type { RefusedLines } from '../../config/refused-lines.ts';
import { useLive } from '../live/useLive.ts';
import type { ReopenProps } from '../tray/useTray.ts';
import { EditsDialog } from './EditsDialog.tsx';
import { rulePlaceOf } from './edit-lines.ts';
import { RuleDialogs } from './RuleDialogs.tsx';
import { sourceOf } from './reopening.ts';

/** Opens a staged item in the dialog that made it, or else as the lines of its edits. */
export function ReopenRules({ item, refused, onClose }: ReopenProps & { refused?: RefusedLines }): ReactElement {
  const named = rulePlaceOf(item.edits[0]?.params.path ?? '')?.device;
  const device = useLive('switches').find(({ dpid, name }) => dpid === named || name === named);
  const [source] = useState(() => sourceOf(item));
  const props = { item, refused, onClose };
  return device && source ? <RuleDialogs device={device} source={source} {...props} /> : <EditsDialog {...props} />;
}
