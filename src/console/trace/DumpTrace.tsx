import { Box, Button, Code, Divider, Group } from '@mantine/core';
import { type ReactElement, useMemo } from 'react';
import { useLocation } from 'react-router';
import type { Flow, Group as GroupRule } from '../../openflow/model.ts';
import type { Names } from '../../openflow/text/index.ts';
import { datapathOf, parseCtState, readPacket, traceDump } from '../../pipeline/index.ts';
import { ErrorAtColumn } from '../flows/ErrorAtColumn.tsx';
import { attempt } from '../flows/editor/attempt.ts';
import { Panel } from '../ui/Page.tsx';
import { Empty, Failure } from '../ui/states.tsx';
import { useSetUrlState, useUrlState } from '../ui/useUrlState.ts';
import { PACKET_EXAMPLE, PacketInput } from './PacketInput.tsx';
import { Steps } from './Steps.tsx';
import classes from './Trace.module.css';
import { useCtStates } from './useCtStates.ts';
import { useDraft } from './useDraft.ts';
import { NotAsked, Verdict } from './Verdict.tsx';

interface Props {
  flows: readonly { readonly flow: Flow }[];
  groups: readonly GroupRule[];
  names: Names;
}

function Result({ flows, groups, names, text }: Props & { text: string }): ReactElement {
  const ct = useCtStates('ct', text);
  const home = useLocation().pathname;
  const datapath = useMemo(
    () =>
      datapathOf(
        flows.map(({ flow }) => flow),
        groups,
      ),
    [flows, groups],
  );
  const { value: chosen, error: badState } = useMemo(() => attempt(() => ct.states.map(parseCtState)), [ct]);
  const { value: given, error } = useMemo(() => attempt(() => readPacket(text, names, chosen)), [text, names, chosen]);
  const account = useMemo(
    () => given && traceDump(datapath, names, given.packet, given.states),
    [datapath, names, given],
  );
  if (error) {
    return (
      <Box role="alert" p={12}>
        <ErrorAtColumn text={text.split('\n')[(error.line ?? 1) - 1] ?? ''} error={error} />
      </Box>
    );
  }
  if (!account || badState) return <Failure title="A connection state cannot be read" error={badState} />;
  return (
    <>
      <Verdict question={text} {...account} notes={[...(given?.notes ?? []), ...account.notes]} />
      <Divider />
      <Box className={classes.detail} tabIndex={0}>
        <Steps steps={account.steps} omittedSteps={account.omittedSteps} home={home} ct={ct} />
      </Box>
    </>
  );
}

/** Traces in the browser, through the rules of an opened dump. */
export function DumpTrace(dump: Props): ReactElement {
  const [text] = useUrlState('packet');
  const draft = useDraft(text);
  const setUrl = useSetUrlState();
  return (
    <Panel flex={1}>
      <form
        onSubmit={(event) => {
          event.preventDefault();
          setUrl({ packet: draft.send(), ct: undefined });
        }}
      >
        <Group gap="xs" p={8}>
          <PacketInput value={draft.text} onChange={draft.type} />
          <Button type="submit" disabled={draft.text.trim() === ''}>
            Trace
          </Button>
        </Group>
      </form>
      <Divider />
      {text && draft.isEdited ? (
        <NotAsked />
      ) : text ? (
        <Result {...dump} text={text} />
      ) : (
        <Empty title="Describe a packet">
          Write it as for <Code>ofproto/trace</Code>, such as <Code>{PACKET_EXAMPLE}</Code>. What you leave out is zero.
          You can also paste a datapath flow, a <Code>Flow:</Code> line or the whole command.
        </Empty>
      )}
    </Panel>
  );
}
