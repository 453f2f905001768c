import { Alert, Box, Button, Group, Modal, type ModalProps, Text } from '@mantine/core';
import { useWindowEvent } from '@mantine/hooks';
import { type ReactElement, type ReactNode, use, useEffect, useEffectEvent, useRef, useState } from 'react';
import { UNSAFE_DataRouterContext as DataRouter, NavigationType, useBlocker } from 'react-router';
import { useTypedWork } from './useTypedWork.ts';

interface Props extends Pick<ModalProps, 'title' | 'size'> {
  /** Whether closing loses anything. By default, whether a field differs from what it held at first. */
  changed?: boolean;
  onClose: () => void;
  children: ReactNode;
}

/** What else each answer does. */
interface Question {
  readonly discard?: () => void;
  readonly keep?: () => void;
}

function Asking({ onKeep, onDiscard }: { onKeep: () => void; onDiscard: () => void }): ReactElement {
  const [before] = useState(document.activeElement);
  const keep = useRef<HTMLButtonElement>(null);
  useEffect(() => {
    keep.current?.focus();
    return () => (before instanceof HTMLElement ? before.focus() : undefined);
  }, [before]);
  return (
    <Box pos="sticky" top={60} pb="sm" bg="var(--mantine-color-body)" style={{ zIndex: 3 }}>
      <Alert role="alert" color="yellow" p={6}>
        <Group gap="xs" p={4} justify="flex-end">
          <Text size="sm" fw={500} flex="1 1 220px">
            Discard what you have entered?
          </Text>
          <Button ref={keep} variant="default" onClick={onKeep}>
            Keep editing
          </Button>
          <Button color="red" onClick={onDiscard}>
            Discard
          </Button>
        </Group>
      </Alert>
    </Box>
  );
}

function Leaving({ when, ask }: { when: (back: boolean) => boolean; ask: (question: Question) => void }): null {
  const { state, proceed, reset } = useBlocker(({ historyAction }) => when(historyAction === NavigationType.Pop));
  const blocked = useEffectEvent(() => proceed && ask({ discard: proceed, keep: reset }));
  useEffect(() => {
    if (state === 'blocked') blocked();
  }, [state]);
  return null;
}

/**
 * The modal of every form. It asks before Escape, its close button or leaving the page drops what was entered. A click
 * beside it does nothing.
 */
export function FormModal({ changed, onClose, children, ...look }: Props): ReactElement {
  const body = useRef<HTMLDivElement>(null);
  const work = useTypedWork(body);
  const [question, setQuestion] = useState<Question>();
  // A form that is done may itself lead to another page. Only Back and the links inside it leave it unfinished.
  const byLink = useRef(false);
  const wouldLose = (): boolean => changed ?? work.exists();
  useWindowEvent('beforeunload', (event) => wouldLose() && event.preventDefault());
  const keep = (): void => {
    byLink.current = false;
    question?.keep?.();
    setQuestion(undefined);
  };
  const discard = (): void => {
    question?.discard?.();
    onClose();
  };
  const close = (): void => {
    if (question) keep();
    else if (wouldLose()) setQuestion({});
    else onClose();
  };
  return (
    <Modal opened closeOnClickOutside={false} onClose={close} {...look}>
      {use(DataRouter) && <Leaving when={(back) => (back || byLink.current) && wouldLose()} ask={setQuestion} />}
      {question && <Asking onKeep={keep} onDiscard={discard} />}
      <div
        ref={body}
        {...work.listeners}
        onClickCapture={({ target }) => {
          byLink.current = target instanceof Element && target.closest('a[href]') !== null;
        }}
      >
        {children}
      </div>
    </Modal>
  );
}
