import { CloseButton, Group, Paper, Portal, Title } from '@mantine/core';
import { type KeyboardEvent, type ReactElement, type ReactNode, useCallback } from 'react';
import classes from './FloatingCard.module.css';

interface Props {
  title: string;
  place: 'panel' | 'tour';
  onClose: () => void;
  children: ReactNode;
}

/** A dialog that leaves the page behind it in use. */
export function FloatingCard({ title, place, onClose, children }: Props): ReactElement {
  const takeFocus = useCallback((card: HTMLElement | null) => card?.focus(), []);
  const closeOnEscape = ({ key, target }: KeyboardEvent): void => {
    // In an open list, Escape is the list's.
    if (key === 'Escape' && !(target instanceof Element && target.matches('[aria-expanded="true"]'))) onClose();
  };
  return (
    <Portal>
      <Paper
        ref={takeFocus}
        role="dialog"
        aria-label={title}
        tabIndex={-1}
        withBorder
        shadow="lg"
        p="sm"
        className={`${classes.card} ${classes[place]}`}
        onKeyDown={closeOnEscape}
      >
        <Group justify="space-between" wrap="nowrap" mb={6}>
          <Title order={2} size="md">
            {title}
          </Title>
          <CloseButton aria-label={`Close the ${title.toLowerCase()}`} onClick={onClose} />
        </Group>
        {children}
      </Paper>
    </Portal>
  );
}
