import { type ComponentType, type ReactElement, type ReactNode, useMemo, useState } from 'react';
import type { RuleList } from '../../../config/schema.ts';
import { Refusal } from '../../jobs/notices.tsx';
import { ReaderNotes } from '../ReaderNotes.tsx';
import { refusedIn } from '../refused.ts';
import type { SourceProps } from '../reopening.ts';
import { RefusedList } from '../StagedRules.tsx';
import { attempt } from './attempt.ts';
import { Dialog } from './Dialog.tsx';
import { type Draft, type Part, partAt, readDraft, writeDraft } from './draft.ts';
import { FlowForm, type FormProps, GroupForm, MeterForm } from './forms.tsx';
import { FormContext } from './parts.tsx';
import { type PastedRule, pastedRule } from './pasted-rule.ts';
import { RuleText } from './RuleText.tsx';
import { type Checked, completerFor, READERS, type Reader } from './syntax.ts';
import { useSurroundings } from './useSurroundings.ts';

const FORMS: Record<RuleList, ComponentType<FormProps>> = { flows: FlowForm, groups: GroupForm, meters: MeterForm };

interface Props extends Pick<SourceProps, 'item' | 'refused'> {
  dpid: string;
  list: RuleList;
  title: string;
  initial: string;
  /** For text that is less than a whole rule. */
  partial?: { read: Reader; form: (props: FormProps) => ReactNode };
  /** Told the rule whenever it is sound, to say more about it. */
  advice?: (text: string) => ReactNode;
  /** Above the form. */
  children?: ReactNode;
  /** Gets the rule as a job takes it, with numbers for ports and tables. */
  onSave: (text: string) => void;
  onClose: () => void;
}

/** A form and a line of text that say the same; a change to either rewrites the other. */
export function RuleDialog({
  dpid,
  list,
  title,
  initial,
  item,
  refused,
  partial,
  advice,
  children,
  onSave,
  onClose,
}: Props): ReactElement {
  const surroundings = useSurroundings(dpid, item);
  const ruleIn = (typed: string): PastedRule =>
    partial ? { text: typed, notes: [] } : pastedRule(list, typed, surroundings.names);
  const fromText = (typed: string): { text: string; draft: Draft; pasted?: PastedRule } => {
    const pasted = ruleIn(typed);
    return { text: typed, pasted, draft: readDraft(list, pasted.text) };
  };
  const [{ text, draft, pasted }, setState] = useState(() => fromText(initial));
  const rule = pasted?.text ?? text;
  const read = partial?.read ?? READERS[list];
  const result = useMemo(() => attempt<Checked>(() => read(rule, surroundings)), [read, rule, surroundings]);
  const { value } = result;
  const error = result.error && (pasted?.error ?? result.error);

  const faulty = error && partAt(draft, error.column - 1);
  const errorOf = (part: Part | undefined): string | undefined => (part && part === faulty ? error?.reason : undefined);
  const nameless = [draft.head, ...draft.members].some(({ settings, actions }) =>
    [...settings, ...actions].some((part) => !part.name && part.value),
  );
  const stage =
    value && !value.obstacle && !nameless
      ? () => {
          onSave(value.text);
          onClose();
        }
      : undefined;
  const bad = item && text === initial ? refusedIn(item, refused) : [];
  const Form = FORMS[list];
  const form: FormProps = { draft, onChange: (changed) => setState(writeDraft(list, changed)) };
  return (
    <Dialog title={title} onStage={stage} onClose={onClose}>
      {bad.length > 0 && <RefusedList lines={bad} />}
      {children}
      <RuleText
        label="As ovs-ofctl text"
        value={text}
        error={error}
        complete={completerFor(surroundings)}
        onChange={(typed) => setState(fromText(typed))}
        onSubmit={stage}
      />
      <FormContext value={{ ...surroundings, errorOf }}>
        {partial ? partial.form(form) : <Form {...form} />}
      </FormContext>
      {value?.obstacle && <Refusal title="This switch cannot take it">{value.obstacle}</Refusal>}
      {value && advice?.(value.text)}
      <ReaderNotes
        notes={pasted?.notes ?? []}
        warnings={nameless ? ['A row has a value but no name.'] : (value?.warnings ?? [])}
      />
    </Dialog>
  );
}
