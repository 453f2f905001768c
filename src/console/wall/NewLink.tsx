import { Button, Text } from '@mantine/core';
import { type ReactElement, useState } from 'react';
import { useHref } from 'react-router';
import { WHOLE_NETWORK } from '../../api/v1/contract/wall.ts';
import { api } from '../api/client.ts';
import { ActionDialog } from '../ui/ActionDialog.tsx';
import { SecretFields, type SecretRequest, ShownOnce } from '../ui/secrets.tsx';
import { viewTitle, type WallAddress, wallPath } from './address.ts';
import { linksQuery } from './links.ts';

function MadeLink({ address }: { address: WallAddress }): ReactElement {
  const url = new URL(useHref(wallPath(address)), location.href).href;
  return (
    <ShownOnce label="Link" value={url} power="Anyone who has it sees this wall, and can do nothing else.">
      <Button component="a" href={url} target="_blank" rel="noreferrer" variant="default">
        Open
      </Button>
    </ShownOnce>
  );
}

export function NewLink({ address, onClose }: { address: WallAddress; onClose: () => void }): ReactElement {
  const [request, setRequest] = useState<SecretRequest>({ label: '' });
  const views = address.views.length > 0 ? address.views : [WHOLE_NETWORK];
  const hint = 'Where the screen hangs, so that you know which link to revoke';
  return (
    <ActionDialog
      title="New wall link"
      verb="Make the link"
      act={() => api('POST /wall/links', { body: { ...request, views } })}
      changes={linksQuery.queryKey}
      result={({ secret }) => <MadeLink address={{ ...address, views: [], secret }} />}
      onClose={onClose}
    >
      <Text size="sm">It shows: {views.map(viewTitle).join(', ')}.</Text>
      <SecretFields hint={hint} value={request} onChange={setRequest} />
    </ActionDialog>
  );
}
