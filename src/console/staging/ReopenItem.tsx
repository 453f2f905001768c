import { type ReactElement, useState } from 'react';
import { JobError } from '../../config/errors.ts';
import { parsePath } from '../../config/path.ts';
import { isMove } from '../../config/request.ts';
import { KINDS } from '../../config/schema.ts';
import { type ConfigReader, Draft } from '../../config/tree.ts';
import { useConfig } from '../live/useConfig.ts';
import { MoveDialog } from '../renaming/MoveDialog.tsx';
import { type ReopenProps, type TrayItem, useTray } from '../tray/useTray.ts';
import { FORMS } from './forms.ts';
import { type Opening, type Reopened, Reopening, sourceOf } from './reopening.ts';
import { StepsDialog } from './StepsDialog.tsx';
import { applyEdit, stagedBefore } from './stagedConfig.ts';

/** For an item that no form made, and that only adds one object: that object's form. */
function openingFor(config: ConfigReader, { edits: [edit, another], wholesale }: TrayItem): Opening | undefined {
  if (edit?.method !== 'add' || another || wholesale) return undefined;
  const draft = new Draft(config);
  try {
    applyEdit(draft, edit);
    const { kind, parent, path, name, id } = parsePath(edit.params.path).place;
    const object = { kind, name: id, path, attributes: draft.get(parent, name) };
    // A form shows neither what an object holds nor its numbered rules.
    const isWhole = !config.get(parent, name) && draft.changes().length === 1 && !KINDS[kind].numbered;
    return isWhole ? { form: kind, props: { kind, parent, object } } : undefined;
  } catch (error) {
    if (error instanceof JobError) return undefined;
    throw error;
  }
}

/** Opens a staged item in its form, or else as its steps. What is staged there takes its place in the tray. */
export function ReopenItem({ item, refusal, onClose }: ReopenProps): ReactElement {
  const [config, { items }] = [useConfig(), useTray()];
  const [opening] = useState<(Opening & Pick<Reopened, 'values'>) | undefined>(
    () => sourceOf(item) ?? openingFor(stagedBefore(config, items, item.order), item),
  );
  const Form = opening && FORMS[opening.form];
  const { wholesale, edits } = item;
  const dialog = (): ReactElement => {
    if (wholesale && isMove(wholesale) && edits.length === 0) return <MoveDialog move={wholesale} onClose={onClose} />;
    return Form ? <Form {...{ ...opening.props, onClose }} /> : <StepsDialog item={item} onClose={onClose} />;
  };
  return <Reopening value={{ item, refusal, values: opening?.values }}>{dialog()}</Reopening>;
}
