import { VisuallyHidden } from '@mantine/core';
import { IconGripVertical } from '@tabler/icons-react';
import { type PointerEvent, type ReactElement, type ReactNode, useEffect, useRef, useState } from 'react';
import classes from './Reorderable.module.css';

interface Props {
  /** Puts one row in another's place, and tells its new ID. */
  onMove: (id: string, onto: string) => string;
  /** The rows that can move, in order. */
  ids: readonly string[];
  /** A table, in which each such row has its handle. */
  children: (handle: (id: string, label: string) => ReactElement) => ReactNode;
}

/** Moves a table's rows by their handles: with the pointer, or with the arrow keys. */
export function Reorderable({ ids, onMove, children }: Props): ReactElement {
  const area = useRef<HTMLDivElement>(null);
  const [drop, setDrop] = useState<{ onto: string; top: number }>();
  const [moved, setMoved] = useState<{ id: string; position: number }>();
  useEffect(() => {
    if (moved) area.current?.querySelector<HTMLElement>(`[data-handle="${moved.id}"]`)?.focus();
  }, [moved]);

  const move = (id: string, onto: string | undefined): void => {
    if (onto !== undefined && onto !== id) setMoved({ id: onMove(id, onto), position: ids.indexOf(onto) + 1 });
  };
  const aim = ({ clientX, clientY, currentTarget, pointerId }: PointerEvent, id: string): void => {
    if (!currentTarget.hasPointerCapture(pointerId) || !area.current) return;
    const row = document.elementFromPoint(clientX, clientY)?.closest('tr');
    const onto = row?.querySelector<HTMLElement>('[data-handle]')?.dataset.handle;
    if (!row || onto === undefined || onto === id) {
      setDrop(undefined);
      return;
    }
    const edge = row.getBoundingClientRect()[ids.indexOf(onto) < ids.indexOf(id) ? 'top' : 'bottom'];
    setDrop({ onto, top: edge - area.current.getBoundingClientRect().top - 1 });
  };
  const handle = (id: string, label: string): ReactElement => (
    <button
      type="button"
      className={classes.handle}
      data-handle={id}
      aria-label={label}
      title="Drag, or press the up and down arrows"
      onPointerDown={({ currentTarget, pointerId }) => currentTarget.setPointerCapture(pointerId)}
      onPointerMove={(event) => aim(event, id)}
      onPointerUp={() => move(id, drop?.onto)}
      onLostPointerCapture={() => setDrop(undefined)}
      onKeyDown={(event) => {
        const step = { ArrowUp: -1, ArrowDown: 1 }[event.key];
        if (step === undefined) return;
        event.preventDefault();
        move(id, ids[ids.indexOf(id) + step]);
      }}
    >
      <IconGripVertical size={16} aria-hidden />
    </button>
  );
  return (
    <div ref={area} className={classes.area}>
      {children(handle)}
      {drop && <div className={classes.line} style={{ top: drop.top }} />}
      <VisuallyHidden aria-live="polite">
        {moved && `Now at position ${moved.position} of ${ids.length}`}
      </VisuallyHidden>
    </div>
  );
}
