import { Modal } from '@mantine/core';
import { IconSearch } from '@tabler/icons-react';
import { type KeyboardEvent, type ReactElement, useEffect, useId, useState } from 'react';
import { Keys } from '../shell/Keys.tsx';
import { keysFor } from '../shell/shortcuts.ts';
import { saveAs } from '../ui/download.ts';
import { formatCount, plural } from '../ui/format.ts';
import { Empty } from '../ui/states.tsx';
import type { Entry, Target } from './entry.ts';
import classes from './SearchBox.module.css';
import { useFound } from './useFound.ts';

interface Props {
  query: string;
  /** Enter was pressed before the box had loaded. */
  entered?: boolean;
  onQuery: (query: string) => void;
  onChoose: (target: Target) => void;
  onClose: () => void;
}

const reveal = (option: HTMLElement | null): void => void option?.scrollIntoView({ block: 'nearest' });

function Line({ entry: { kind, title, detail, target } }: { entry: Entry }): ReactElement {
  const keys = 'to' in target || 'command' in target ? keysFor(target) : undefined;
  return (
    <>
      <span className={classes.kind}>{kind}</span> <span className={classes.title}>{title}</span>{' '}
      <span className={classes.detail}>{detail}</span>
      {keys && <Keys keys={keys} />}
    </>
  );
}

/** A combobox, as in the ARIA Authoring Practices: the focus stays in the field while the arrows move in the list. */
export function SearchBox({ query, entered = false, onQuery, onChoose, onClose }: Props): ReactElement {
  const id = useId();
  const { best, total, isSettled } = useFound(query);
  const [cursor, setCursor] = useState(0);
  const [enterWaits, setEnterWaits] = useState(entered);
  const active = Math.min(cursor, best.length - 1);
  const type = (text: string): void => {
    onQuery(text);
    setCursor(0);
    setEnterWaits(false);
  };
  const choose = ({ target }: Entry): void => {
    if ('query' in target) type(target.query);
    else if ('download' in target) {
      saveAs(target.download, '');
      onClose();
    } else onChoose(target);
  };
  const chooseActive = (): void => {
    const entry = best[active];
    if (entry) choose(entry);
  };
  useEffect(() => {
    if (!enterWaits || !isSettled) return;
    setEnterWaits(false);
    chooseActive();
  });
  const onKeyDown = (event: KeyboardEvent): void => {
    const step = { ArrowDown: 1, ArrowUp: -1 }[event.key];
    if (event.nativeEvent.isComposing) return;
    if (step && best.length > 0) setCursor((active + step + best.length) % best.length);
    else if (event.key !== 'Enter') return;
    else if (isSettled || active > 0) chooseActive();
    else setEnterWaits(true);
    event.preventDefault();
  };
  return (
    <Modal.Root opened size={680} yOffset={64} padding={0} returnFocus={false} onClose={onClose}>
      <Modal.Overlay />
      <Modal.Content aria-label="Find anything">
        <div className={classes.field}>
          <IconSearch size={18} aria-hidden />
          <input
            data-autofocus
            // biome-ignore lint/a11y/noAutofocus: the modal's own focus comes a moment later, and would lose a key
            autoFocus
            role="combobox"
            aria-label="Object or action"
            aria-expanded={best.length > 0}
            aria-controls={id}
            aria-activedescendant={best.length > 0 ? `${id}-${active}` : undefined}
            placeholder="A name, IP, MAC, datapath ID, page or action"
            autoComplete="off"
            spellCheck={false}
            value={query}
            onChange={({ currentTarget }) => type(currentTarget.value)}
            onKeyDown={onKeyDown}
          />
        </div>
        <div id={id} role="listbox" aria-label="Matches" className={classes.list} hidden={best.length === 0}>
          {best.map((entry, index) => (
            // biome-ignore lint/a11y/useKeyWithClickEvents lint/a11y/useFocusableInteractive: the field takes the keys
            <div
              // biome-ignore lint/suspicious/noArrayIndexKey: two entries may read the same, and a line has no state
              key={index}
              id={`${id}-${index}`}
              ref={index === active ? reveal : undefined}
              role="option"
              aria-selected={index === active}
              onMouseDown={(event) => event.preventDefault()}
              onClick={() => choose(entry)}
            >
              <Line entry={entry} />
            </div>
          ))}
        </div>
        {best.length === 0 && <Empty title="Nothing matches">Every word must match. Try a part of the name.</Empty>}
        <div className={classes.footer}>
          <span role="status">
            {total > best.length && `The best ${formatCount(best.length)} of `}
            {plural(total, 'match', 'matches')}
          </span>
          <span>↑ ↓ to move, Enter to open, Esc to close</span>
        </div>
      </Modal.Content>
    </Modal.Root>
  );
}
