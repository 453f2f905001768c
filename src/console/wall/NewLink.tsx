import { Button, Group, Modal, NumberInput, Stack, Text, TextInput } from '@mantine/core';
import { useClipboard } from '@mantine/hooks';
import { useMutation, useQueryClient } from '@tanstack/react-query';
import { type ReactElement, type SubmitEvent, useRef, useState } from 'react';
import { useHref } from 'react-router';
import { type WallLink, WHOLE_NETWORK } from '../../api/v1/contract/wall.ts';
import { api } from '../api/client.ts';
import { viewTitle, type WallAddress, wallPath } from './address.ts';
import { linksQuery } from './links.ts';

function MadeLink({ address }: { address: WallAddress }): ReactElement {
  const url = new URL(useHref(wallPath(address)), location.href).href;
  const field = useRef<HTMLInputElement>(null);
  const { copy, copied, error } = useClipboard();
  const onCopy = (): void => {
    field.current?.select();
    copy(url);
  };
  return (
    <Stack gap="sm">
      <TextInput
        ref={field}
        label="Link"
        description="It is shown only now. Anyone who has it sees this wall, and can do nothing else."
        value={url}
        readOnly
        autoFocus
        onFocus={({ currentTarget }) => currentTarget.select()}
        // A page that came by plain HTTP has no clipboard.
        error={error && 'This browser does not let the page copy. The link is selected: press Ctrl-C.'}
      />
      <Group justify="flex-end" gap="xs">
        <Button component="a" href={url} target="_blank" rel="noreferrer" variant="default">
          Open
        </Button>
        <Button onClick={onCopy}>{copied ? 'Copied' : 'Copy'}</Button>
      </Group>
    </Stack>
  );
}

export function NewLink({ address, onClose }: { address: WallAddress; onClose: () => void }): ReactElement {
  const client = useQueryClient();
  const [label, setLabel] = useState('');
  const [days, setDays] = useState<string | number>('');
  const views = address.views.length > 0 ? address.views : [WHOLE_NETWORK];
  const make = useMutation({
    mutationFn: () => api.post<WallLink & { secret: string }>('/wall/links', { label, views, days: days || undefined }),
    onSuccess: () => client.invalidateQueries({ queryKey: linksQuery.queryKey }),
    gcTime: 0,
  });
  const submit = (event: SubmitEvent): void => {
    event.preventDefault();
    make.mutate();
  };
  return (
    <Modal opened onClose={onClose} title="New wall link" size="lg" closeOnClickOutside={!make.data}>
      {make.data ? (
        <MadeLink address={{ ...address, views: [], secret: make.data.secret }} />
      ) : (
        <form onSubmit={submit}>
          <Stack gap="sm">
            <Text size="sm">It shows: {views.map(viewTitle).join(', ')}.</Text>
            <TextInput
              label="Name"
              description="Where the screen hangs, so that you know which link to revoke"
              value={label}
              onChange={({ currentTarget }) => setLabel(currentTarget.value)}
              maxLength={100}
              required
              withAsterisk={false}
              data-autofocus
            />
            <NumberInput
              label="Days until it expires"
              placeholder="Never"
              value={days}
              onChange={setDays}
              min={1}
              max={3650}
              allowDecimal={false}
              hideControls
            />
            {make.error && (
              <Text role="alert" c="red" size="sm">
                {make.error.message}
              </Text>
            )}
            <Button type="submit" loading={make.isPending} ml="auto">
              Make the link
            </Button>
          </Stack>
        </form>
      )}
    </Modal>
  );
}
