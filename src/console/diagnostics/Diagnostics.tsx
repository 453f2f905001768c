import { Code } from '@mantine/core';
import { IconPencil } from '@tabler/icons-react';
import type { ReactElement } from 'react';
import type { DiagnosticCommand } from '../../api/v1/contract/diagnostics.ts';
import { useCanEdit } from '../api/session.ts';
import { Panel, PanelRow } from '../ui/Page.tsx';
import { Empty, Loaded } from '../ui/states.tsx';
import { useSetUrlState, useUrlState } from '../ui/useUrlState.ts';
import { argumentParam, CommandPanel } from './CommandPanel.tsx';
import classes from './Diagnostics.module.css';
import { useDiagnostics } from './queries.ts';
import { RESULT_PARAMS } from './Result.tsx';

function reveal(element: HTMLElement | null): void {
  element?.scrollIntoView({ block: 'nearest' });
}

function Commands({ host, all }: { host: string; all: readonly DiagnosticCommand[] }): ReactElement {
  const canEdit = useCanEdit();
  const commands = all.filter(({ effect }) => canEdit || !effect);
  const [id] = useUrlState('command', commands[0]?.id);
  const setUrl = useSetUrlState();
  const chosen = commands.find((each) => each.id === id);
  const choose = (next: DiagnosticCommand): void => {
    // An argument that both commands have, such as the bridge, stays.
    const dropped = (chosen?.arguments ?? []).filter(({ name }) => !next.arguments.some((each) => each.name === name));
    const stale = [...RESULT_PARAMS, ...dropped.map(argumentParam)];
    setUrl({ ...Object.fromEntries(stale.map((param) => [param, undefined])), command: next.id });
  };
  return (
    <PanelRow>
      <Panel w={240} flex="none">
        <nav className={classes.commands} aria-label="Diagnostic commands">
          {[...new Set(commands.map(({ topic }) => topic))].map((topic) => (
            <div key={topic}>
              <h3>{topic}</h3>
              {commands
                .filter((each) => each.topic === topic)
                .map((each) => (
                  <button
                    key={each.id}
                    ref={each === chosen ? reveal : undefined}
                    type="button"
                    aria-current={each === chosen}
                    onClick={() => choose(each)}
                  >
                    {each.title}
                    {each.effect && <IconPencil size={13} role="img" aria-label="(changes something)" />}
                  </button>
                ))}
            </div>
          ))}
        </nav>
      </Panel>
      {chosen ? (
        <CommandPanel key={`${host} ${chosen.id}`} host={host} command={chosen} />
      ) : (
        <Panel flex={1}>
          <Empty title="This command is not available">Choose one from the list.</Empty>
        </Panel>
      )}
    </PanelRow>
  );
}

export function Diagnostics({ host }: { host: string }): ReactElement {
  return (
    <Loaded query={useDiagnostics(host)} what="commands">
      {({ configured, commands }) =>
        configured ? (
          <Commands host={host} all={commands} />
        ) : (
          <Panel flex={1}>
            <Empty title="This host has no control socket">
              Diagnostics ask <Code>ovs-vswitchd</Code> itself, which must run on the same machine as Weft. An admin can
              set the host's <Code>control</Code> to its run directory, such as <Code>/var/run/openvswitch</Code>.
            </Empty>
          </Panel>
        )
      }
    </Loaded>
  );
}
