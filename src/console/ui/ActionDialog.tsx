import { Button, Group, Stack, Text } from '@mantine/core';
import { type QueryKey, useMutation, useQueryClient } from '@tanstack/react-query';
import type { ReactElement, ReactNode, SubmitEvent } from 'react';
import { FormModal } from './FormModal.tsx';

interface Props<Answer> {
  title: string;
  /** On the button. */
  verb: string;
  destroys?: boolean;
  act: () => Promise<Answer>;
  /** What is out of date afterwards. */
  changes: QueryKey;
  /** Shown in place of the form afterwards. Without it, the dialog closes. */
  result?: (answer: Answer) => ReactNode;
  onClose: () => void;
  children: ReactNode;
}

/** A form for what is done at once, and not as a job. */
export function ActionDialog<Answer>(props: Props<Answer>): ReactElement {
  const { title, verb, destroys, act, changes, result, onClose, children } = props;
  const client = useQueryClient();
  const action = useMutation({
    mutationFn: act,
    onSuccess: () => (result ? undefined : onClose()),
    onSettled: () => client.invalidateQueries({ queryKey: changes }),
    // The answer may hold a secret.
    gcTime: 0,
  });
  const submit = (event: SubmitEvent): void => {
    event.preventDefault();
    action.mutate();
  };
  return (
    <FormModal
      title={title}
      size={result ? 'lg' : 'md'}
      changed={action.isSuccess ? false : undefined}
      onClose={onClose}
    >
      {action.isSuccess && result ? (
        result(action.data)
      ) : (
        <form onSubmit={submit}>
          <Stack gap="sm" fz="sm">
            {children}
            {action.error && (
              <Text role="alert" c="red" size="sm">
                {action.error.message}
              </Text>
            )}
            <Group justify="flex-end" gap="xs">
              <Button variant="default" onClick={onClose}>
                Cancel
              </Button>
              <Button type="submit" color={destroys ? 'red' : undefined} loading={action.isPending}>
                {verb}
              </Button>
            </Group>
          </Stack>
        </form>
      )}
    </FormModal>
  );
}
