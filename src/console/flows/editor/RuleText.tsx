import { acceptCompletion, autocompletion, completionStatus } from '@codemirror/autocomplete';
import { defaultKeymap, history, historyKeymap } from '@codemirror/commands';
import { setDiagnostics } from '@codemirror/lint';
import { Annotation, EditorState } from '@codemirror/state';
import { Decoration, EditorView, keymap, placeholder as showPlaceholder } from '@codemirror/view';
import { Input } from '@mantine/core';
import { type ReactElement, useEffect, useEffectEvent, useRef, useState } from 'react';
import type { TextError } from '../../../openflow/text/index.ts';
import { piecesOf } from '../colouring.ts';
import colours from '../RuleCode.module.css';
import classes from './RuleText.module.css';
import type { Completer } from './syntax.ts';

interface Props {
  label: string;
  placeholder?: string;
  /** The text is a list of actions. */
  actions?: boolean;
  value: string;
  error: TextError | undefined;
  complete: Completer;
  onChange: (value: string) => void;
  /** Enter, while no completion is offered. */
  onSubmit?: () => void;
}

const fromOutside = Annotation.define<true>();

/** One rule in ovs-ofctl syntax, with completion, and its error underlined. */
export function RuleText({
  label,
  placeholder = '',
  actions,
  value,
  error,
  complete,
  onChange,
  onSubmit,
}: Props): ReactElement {
  const parent = useRef<HTMLDivElement>(null);
  const [view, setView] = useState<EditorView>();
  const offer = useEffectEvent(complete);
  const change = useEffectEvent(onChange);
  const submit = useEffectEvent(() => {
    onSubmit?.();
    return true;
  });

  useEffect(() => {
    const extensions = [
      history(),
      autocompletion({ icons: false, override: [({ state, pos }) => offer(state.doc.toString(), pos)] }),
      keymap.of([
        { key: 'Enter', run: () => submit() },
        { key: 'Tab', run: acceptCompletion },
        ...defaultKeymap,
        ...historyKeymap,
      ]),
      showPlaceholder(placeholder),
      EditorView.lineWrapping,
      EditorView.decorations.compute(['doc'], ({ doc }) =>
        Decoration.set(
          piecesOf(doc.toString(), actions).map(({ from, to, kind }) =>
            Decoration.mark({ class: colours[kind] }).range(from, to),
          ),
        ),
      ),
      EditorView.clipboardInputFilter.of((pasted) => (pasted.includes('\n') ? pasted.trim() : pasted)),
      // While completions are offered or being renewed, Escape closes them and not the dialog around.
      EditorView.contentAttributes.of(({ state }) => ({
        'aria-label': label,
        'data-autofocus': 'true',
        ...(completionStatus(state) !== null && { 'data-mantine-stop-propagation': 'true' }),
      })),
      EditorView.updateListener.of(({ docChanged, transactions, state }) => {
        if (docChanged && !transactions.some((each) => each.annotation(fromOutside))) change(state.doc.toString());
      }),
    ];
    const editor = new EditorView({ state: EditorState.create({ extensions }), parent: parent.current ?? undefined });
    setView(editor);
    return () => editor.destroy();
  }, [label, placeholder, actions]);

  useEffect(() => {
    if (!view) return;
    const { doc } = view.state;
    // While the user types here, the editor is ahead of `value`, not behind it.
    if (!view.hasFocus && doc.toString() !== value) {
      view.dispatch({ changes: { from: 0, to: doc.length, insert: value }, annotations: fromOutside.of(true) });
    }
    const within = (offset: number): number => Math.min(offset, view.state.doc.length);
    const from = within((error?.column ?? 1) - 1);
    const problems = error
      ? [{ from, to: within(from + error.length), severity: 'error' as const, message: error.reason }]
      : [];
    view.dispatch(setDiagnostics(view.state, problems));
  }, [view, value, error]);

  return (
    <Input.Wrapper
      size="xs"
      label={label}
      labelElement="div"
      error={error?.message}
      errorProps={{ role: 'alert', mt: 4, fz: 'xs' }}
    >
      <div ref={parent} className={classes.editor} />
    </Input.Wrapper>
  );
}
