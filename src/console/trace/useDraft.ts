import { useState } from 'react';

export interface Draft {
  readonly text: string;
  /** It is not what the URL asks, so an answer to that would stand beside another question. */
  readonly isEdited: boolean;
  type(text: string): void;
  /** Gives the text to put in the URL. */
  send(): string;
}

/** What is being typed. It follows the URL, unless that is only catching up with what was sent from here. */
export function useDraft(inUrl: string, fallback = ''): Draft {
  const [draft, setDraft] = useState<{ of: string; text: string; sent?: string }>({ of: inUrl, text: inUrl });
  if (draft.of !== inUrl) setDraft({ of: inUrl, text: draft.sent === inUrl ? draft.text : inUrl });
  const meant = draft.text.trim() || fallback;
  return {
    text: draft.text,
    isEdited: meant !== inUrl.trim(),
    type: (text) => setDraft((last) => ({ ...last, text })),
    send() {
      setDraft((last) => ({ ...last, sent: meant }));
      return meant;
    },
  };
}
