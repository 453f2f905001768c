import { ActionIcon } from '@mantine/core';
import { IconKeyboard, IconSearch } from '@tabler/icons-react';
import { lazy, type ReactElement, Suspense, useRef, useState } from 'react';
import { useNavigate } from 'react-router';
import { useCanEdit } from '../api/session.ts';
import type { Command, Target } from '../search/entry.ts';
import { useTray } from '../tray/useTray.ts';
import { ErrorBoundary } from '../ui/ErrorBoundary.tsx';
import { Keys } from './Keys.tsx';
import classes from './Shell.module.css';
import { SEARCH_KEY } from './shortcuts.ts';
import { useOtherTheme, useSignOut } from './userActions.ts';
import { useShortcuts } from './useShortcuts.ts';

const SearchBox = lazy(async () => ({ default: (await import('../search/SearchBox.tsx')).SearchBox }));
const HelpSheet = lazy(async () => ({ default: (await import('./HelpSheet.tsx')).HelpSheet }));

type Sheet = 'search' | 'help';

function focusFilter(): void {
  document.querySelector<HTMLElement>('main input[type="search"], main input[aria-label="Filter"]')?.focus();
}

/** The search box, the help sheet and the keys, with their buttons in the header. */
export function Commands(): ReactElement {
  const [sheet, setSheet] = useState<Sheet>();
  const [typed, setTyped] = useState('');
  const [entered, setEntered] = useState(false);
  const opener = useRef<Element>(null);
  const [navigate, tray, canEdit] = [useNavigate(), useTray(), useCanEdit()];
  const [[, switchTheme], signOut] = [useOtherTheme(), useSignOut()];
  const type = (text: string): void => {
    setTyped(text);
    setEntered(false);
  };
  const show = (next: Sheet): void => {
    if (!sheet) opener.current = document.activeElement;
    type('');
    setSheet(next);
  };
  const close = (): void => {
    setSheet(undefined);
    if (opener.current instanceof HTMLElement) opener.current.focus();
  };
  const commands: Record<Command, () => void> = {
    search: () => show('search'),
    help: () => show('help'),
    filter: focusFilter,
    tray: () => canEdit && tray.open(),
    theme: switchTheme,
    signOut,
  };
  const run = (target: Target): void => {
    if (sheet) close();
    if ('command' in target) commands[target.command]();
    else void navigate(target.to);
  };
  useShortcuts(run);

  // The first keys come before the box's script does. They are its text, and no shortcuts.
  const early = (
    <input
      ref={(input) => input?.focus()}
      className={classes.early}
      aria-label="Find"
      value={typed}
      onChange={({ currentTarget }) => type(currentTarget.value)}
      onKeyDown={({ key }) => (key === 'Escape' ? close() : key === 'Enter' && setEntered(true))}
    />
  );
  return (
    <>
      <button type="button" className={classes.find} aria-label="Find anything" onClick={commands.search}>
        <IconSearch size={15} aria-hidden />
        <span>Find anything</span>
        <Keys keys={[SEARCH_KEY]} />
      </button>
      <ActionIcon
        variant="subtle"
        color="gray"
        size={30}
        visibleFrom="md"
        aria-label="Keyboard shortcuts"
        title="Keyboard shortcuts"
        onClick={commands.help}
      >
        <IconKeyboard size={17} aria-hidden />
      </ActionIcon>
      <ErrorBoundary key={sheet} floating>
        <Suspense fallback={sheet === 'search' && early}>
          {sheet === 'search' && (
            <SearchBox query={typed} entered={entered} onQuery={type} onChoose={run} onClose={close} />
          )}
          {sheet === 'help' && <HelpSheet onClose={close} />}
        </Suspense>
      </ErrorBoundary>
    </>
  );
}
