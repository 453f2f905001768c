import { Button } from '@mantine/core';
import { useQuery } from '@tanstack/react-query';
import { type ReactElement, useState } from 'react';
import { api } from '../api/client.ts';
import { useSession } from '../api/session.ts';
import { ActionDialog } from '../ui/ActionDialog.tsx';
import { Panel } from '../ui/Page.tsx';
import { SecretTable } from '../ui/SecretTable.tsx';
import { SecretFields, type SecretRequest, ShownOnce } from '../ui/secrets.tsx';
import { Empty, Loaded } from '../ui/states.tsx';

const queryKey = ['tokens'];
const REVOKING = {
  route: 'DELETE /tokens/{id}' as const,
  changes: queryKey,
  effect: 'Every script that uses it is refused at once.',
};

function NewToken({ onClose }: { onClose: () => void }): ReactElement {
  const [request, setRequest] = useState<SecretRequest>({ label: '' });
  const power = 'Sent as "Authorization: Bearer …", it can do all that you can.';
  return (
    <ActionDialog
      title="New token"
      verb="Make the token"
      act={() => api('POST /tokens', { body: request })}
      changes={queryKey}
      result={({ secret }) => <ShownOnce label="Token" value={secret} power={power} />}
      onClose={onClose}
    >
      <SecretFields hint="What uses it, so that you know which to revoke" value={request} onChange={setRequest} />
    </ActionDialog>
  );
}

export function TokensTab(): ReactElement {
  const { readOnly } = useSession();
  const query = useQuery({ queryKey, queryFn: ({ signal }) => api('GET /tokens', {}, signal) });
  const [making, setMaking] = useState(false);
  const none = (
    <Empty title="No token yet">A token lets a script use the APIs in your name, without your password.</Empty>
  );
  return (
    <Panel
      title="For scripts"
      flex={1}
      actions={!readOnly && <Button onClick={() => setMaking(true)}>New token</Button>}
    >
      <Loaded query={query} what="the tokens">
        {(tokens) => (
          <SecretTable label="Tokens" rows={tokens} empty={none} revoking={readOnly ? undefined : REVOKING} />
        )}
      </Loaded>
      {making && <NewToken onClose={() => setMaking(false)} />}
    </Panel>
  );
}
