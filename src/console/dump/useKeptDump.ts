import { useWindowEvent } from '@mantine/hooks';
import { useState } from 'react';
import { useSession } from '../api/session.ts';
import type { RuleFileText } from '../flows/RuleFileInput.tsx';

export interface KeptDump extends RuleFileText {
  /** It is being explored, and not edited. */
  readonly isOpen?: boolean;
}

/** Those that are too large for the window's storage. They outlast a visit to another page, but no reload. */
const unstored = new Map<string, KeptDump>();

function stored(key: string): KeptDump {
  try {
    return { text: '', ...JSON.parse(sessionStorage.getItem(key) ?? '{}') };
  } catch {
    return { text: '' };
  }
}

/** The user's dump, for as long as this window is open. */
export function useKeptDump(): [KeptDump, (dump: KeptDump) => void] {
  const key = `weft-dump:${useSession().user?.name}`;
  const [dump, setDump] = useState(() => unstored.get(key) ?? stored(key));
  useWindowEvent('beforeunload', (event) => unstored.has(key) && !unstored.get(key)?.name && event.preventDefault());
  const keep = (changed: KeptDump): void => {
    setDump(changed);
    try {
      sessionStorage.removeItem(key);
      sessionStorage.setItem(key, JSON.stringify(changed));
      unstored.delete(key);
    } catch {
      unstored.set(key, changed);
    }
  };
  return [dump, keep];
}
