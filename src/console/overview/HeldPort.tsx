import { Button, Text } from '@mantine/core';
import { useMutation, useQueryClient } from '@tanstack/react-query';
import type { ReactElement } from 'react';
import type { Held } from '../../api/v1/contract/network.ts';
import { api } from '../api/client.ts';
import { useCanEdit } from '../api/session.ts';

/** Why a port is held back, with the way out where that is one click. */
export function HeldPort({ held: { message, link, switch: dpid } }: { held: Held }): ReactElement {
  const client = useQueryClient();
  const forget = useMutation({
    mutationFn: () =>
      link ? api('DELETE /links/{id}', { id: link }) : api('DELETE /switches/{dpid}', { dpid: dpid ?? '' }),
    onSuccess: () => client.invalidateQueries(),
  });
  const canEdit = useCanEdit();
  return (
    <Text component="span" size="sm" style={{ whiteSpace: 'normal' }}>
      {message}{' '}
      {canEdit && (link || dpid) && (
        <Button variant="default" size="compact-xs" loading={forget.isPending} onClick={() => forget.mutate()}>
          Forget the {link ? 'link' : 'switch'}
        </Button>
      )}
      {forget.error && (
        <Text component="span" display="block" size="sm" c="red" role="alert">
          {forget.error.message}
        </Text>
      )}
    </Text>
  );
}
