import { CloseButton } from '@mantine/core';
import type { ReactElement } from 'react';
import type { Attributes } from '../../config/schema.ts';
import { restrictionText } from '../policy/flowListDialogs.tsx';
import { RuleEditor } from '../policy/RuleEditor.tsx';
import { FilterDialog } from '../policy/ruleDialogs.tsx';
import { PER_SWITCH } from '../policy/words.ts';
import { DeleteButton, DialogButton } from '../staging/controls.tsx';
import { stagedObjects } from '../staging/stagedConfig.ts';
import { useStagedConfig } from '../staging/useStagedConfig.ts';
import { Panel } from '../ui/Page.tsx';
import { Empty } from '../ui/states.tsx';
import { useUrlState } from '../ui/useUrlState.ts';
import type { Attachment } from './attachments.ts';

const NOTES = {
  entry: undefined,
  rate: `${PER_SWITCH} The rates belong to the profile: a change reaches all that use it.`,
  path_map: 'The global path maps come after these.',
};

/** The rules at one place of a tenant. */
export function AttachmentEditor({ vtn, attachment }: { vtn: string; attachment: Attachment }): ReactElement {
  const { title, kind, parent, place, exists } = attachment;
  const [, select] = useUrlState('select');
  const [, holder = '', word, name = ''] = /^(.*),(\w+):([^,]+)$/.exec(parent) ?? [];
  const filterKind = word === 'safe_filter' ? 'safe_filter' : 'filter';
  const safe = filterKind === 'safe_filter';
  const filters = stagedObjects(useStagedConfig(), holder, filterKind);
  const filter = exists && kind === 'entry' ? filters.find((each) => each.name === name) : undefined;
  const { description, restrict }: Partial<Attributes<'safe_filter'>> = filter?.attributes ?? {};

  const close = <CloseButton size="sm" aria-label="Close the rules" onClick={() => select(undefined)} />;
  const settings = (
    <DialogButton label={filter ? 'Edit filter' : 'Add safe filter'} icon={filter ? 'edit' : 'add'} size="compact-xs">
      {(onClose) => (
        <FilterDialog kind={filterKind} parent={holder} object={filter} fixedName={name} onClose={onClose} />
      )}
    </DialogButton>
  );
  if (safe && !filter) {
    return (
      <Panel title={title} actions={close} flex={1}>
        <Empty title="There is no safe filter here" action={settings}>
          Safe filters act before all else, 3 first. Each says beforehand which fields its flow lists may use.
        </Empty>
      </Panel>
    );
  }
  return (
    <RuleEditor
      title={description ? `${title}: ${description}` : title}
      kind={kind}
      parent={parent}
      place={place}
      tenants={[vtn]}
      note={restrict ? `Restricted to: ${restrictionText(restrict)}.` : NOTES[kind]}
      actions={
        <>
          {filter && settings}
          {filter && <DeleteButton path={parent} what={`${title} in ${vtn}`} label="Delete filter" size="compact-xs" />}
          {close}
        </>
      }
    />
  );
}
