import { type ReactElement, useState } from 'react';
import { JobError } from '../../config/errors.ts';
import { parsePath } from '../../config/path.ts';
import { isMove } from '../../config/request.ts';
import { type ConfigReader, Draft } from '../../config/tree.ts';
import { useConfig } from '../live/useConfig.ts';
import { MoveDialog } from '../renaming/MoveDialog.tsx';
import { type ReopenProps, type TrayItem, useTray } from '../tray/useTray.ts';
import { FORMS } from './forms.ts';
import { type Opening, type Reopened, Reopening, sourceOf } from './reopening.ts';
import { StepsDialog } from './StepsDialog.tsx';
import { applyEdit, stagedBefore } from './stagedConfig.ts';

/** For an item that no form made: the form of the one object that it adds or changes, if that is all that it does. */
function openingFor(config: ConfigReader, item: TrayItem): (Opening & Pick<Reopened, 'found'>) | undefined {
  const draft = new Draft(config);
  try {
    for (const edit of item.edits) applyEdit(draft, edit);
    const [place, ...others] = item.edits.map(({ params }) => parsePath(params.path).place);
    if (!place || item.wholesale || others.some(({ path }) => path !== place.path)) return undefined;
    const { kind, parent, path, name, id } = place;
    const [before, attributes] = [config.get(parent, name), draft.get(parent, name)];
    if (!attributes || typeof before === 'string' || draft.changes().length > 1) return undefined;
    const object = { kind, name: id, path, attributes };
    return { form: kind, props: { kind, parent, object }, found: { attributes: before } };
  } catch (error) {
    if (error instanceof JobError) return undefined;
    throw error;
  }
}

/** Opens a staged item in its form, or else as its steps. What is staged there takes its place in the tray. */
export function ReopenItem({ item, refusal, onClose }: ReopenProps): ReactElement {
  const [config, { items }] = [useConfig(), useTray()];
  const [opening] = useState<(Opening & Pick<Reopened, 'found' | 'values'>) | undefined>(
    () => sourceOf(item) ?? openingFor(stagedBefore(config, items, item.order), item),
  );
  const Form = opening && FORMS[opening.form];
  const { wholesale, edits } = item;
  const dialog = (): ReactElement => {
    if (wholesale && isMove(wholesale) && edits.length === 0) return <MoveDialog move={wholesale} onClose={onClose} />;
    return Form ? <Form {...{ ...opening.props, onClose }} /> : <StepsDialog item={item} onClose={onClose} />;
  };
  return <Reopening value={{ item, refusal, values: opening?.values, found: opening?.found }}>{dialog()}</Reopening>;
}
