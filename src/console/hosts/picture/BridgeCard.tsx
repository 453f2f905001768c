import { Button, Group, Menu, Text, UnstyledButton } from '@mantine/core';
import { IconChevronDown, IconCopy, IconServer2 } from '@tabler/icons-react';
import { type KeyboardEvent, type ReactElement, useState } from 'react';
import type { Host } from '../../../api/v1/contract/hosts.ts';
import { useCanEdit } from '../../api/session.ts';
import { useLiveItem } from '../../live/useLive.ts';
import { StagedBadge } from '../../staging/controls.tsx';
import { formatCount, plural } from '../../ui/format.ts';
import { TextLink } from '../../ui/links.tsx';
import { StateBadge } from '../../ui/StateBadge.tsx';
import { urlOf } from '../../ui/urls.ts';
import { useUrlState } from '../../ui/useUrlState.ts';
import { AttachButton } from '../AttachButton.tsx';
import { type Database, textAt } from '../database.ts';
import { EXPORTERS } from '../forms/bridgeForms.ts';
import { BRIDGE_PARTS } from '../forms/newRows.ts';
import { TaskDialog } from '../forms/TaskButton.tsx';
import type { Task } from '../forms/tasks.ts';
import { ListenButton } from '../ListenButton.tsx';
import { type BridgeView, mirrorWords, type PortView } from '../ports.ts';
import classes from './Picture.module.css';
import { PortTile, reveal } from './PortTile.tsx';

const FOLDED = 36;
const STEP = 200;

interface Props {
  host: Host;
  database: Database;
  bridge: BridgeView;
  /** Those that the filters leave. */
  ports: readonly PortView[];
  selected?: PortView;
}

/** What a fold keeps: first the selected port, then those that need attention, then the unusual ones. */
function unfolded(ports: readonly PortView[], limit: number, selected?: PortView): PortView[] {
  const rank = (port: PortView): number =>
    [
      port === selected,
      port.row.staged,
      port.faults[0],
      port.kind !== 'device' && port.kind !== 'internal',
      true,
    ].findIndex(Boolean);
  const kept = new Set(ports.toSorted((a, b) => rank(a) - rank(b)).slice(0, limit));
  return ports.filter((port) => kept.has(port));
}

/** The nearest tile above (-1) or below (1). */
function tileBeyond(tiles: readonly HTMLElement[], from: HTMLElement, sign: number): HTMLElement | undefined {
  const here = from.getBoundingClientRect();
  const placed = tiles.map((tile) => {
    const { top, left } = tile.getBoundingClientRect();
    return { tile, ahead: (top - here.top) * sign, aside: Math.abs(left - here.left) };
  });
  return placed.filter(({ ahead }) => ahead > 1).sort((a, b) => a.ahead + a.aside - b.ahead - b.aside)[0]?.tile;
}

function moveFocus(event: KeyboardEvent<HTMLElement>): void {
  const tiles = [...event.currentTarget.querySelectorAll<HTMLElement>('[data-port]')];
  const from = tiles.find((tile) => tile === event.target);
  if (!from) return;
  const moves: Record<string, () => HTMLElement | undefined> = {
    ArrowLeft: () => tiles[tiles.indexOf(from) - 1],
    ArrowRight: () => tiles[tiles.indexOf(from) + 1],
    ArrowUp: () => tileBeyond(tiles, from, -1),
    ArrowDown: () => tileBeyond(tiles, from, 1),
    Home: () => tiles[0],
    End: () => tiles.at(-1),
  };
  if (moves[event.key]) event.preventDefault();
  moves[event.key]?.()?.focus();
}

function AddMenu({ database, bridge }: Pick<Props, 'database' | 'bridge'>): ReactElement | null {
  const [task, setTask] = useState<Task>();
  if (!useCanEdit() || bridge.row.staged === 'removed') return null;
  return (
    <>
      <Menu position="bottom-end">
        <Menu.Target>
          <Button
            variant="default"
            size="compact-xs"
            aria-label={`Add to ${bridge.name}`}
            rightSection={<IconChevronDown size={13} aria-hidden />}
          >
            Add
          </Button>
        </Menu.Target>
        <Menu.Dropdown>
          {Object.entries(BRIDGE_PARTS).map(([label, make]) => (
            <Menu.Item key={label} onClick={() => setTask(make(database, bridge.row))}>
              {label}
            </Menu.Item>
          ))}
        </Menu.Dropdown>
      </Menu>
      {task && <TaskDialog database={database} task={() => task} onClose={() => setTask(undefined)} />}
    </>
  );
}

function bridgeNotes(database: Database, { row, ports }: BridgeView): string {
  const controllers = database.referred(row, 'controller').length;
  return [
    plural(ports.length, 'port'),
    textAt(row, 'fail_mode'),
    controllers > 0 && plural(controllers, 'controller'),
    textAt(row, 'stp_enable') === 'true' && 'STP',
    textAt(row, 'rstp_enable') === 'true' && 'RSTP',
    ...Object.entries(EXPORTERS).map(([column, { table }]) => textAt(row, column) && table),
  ]
    .filter(Boolean)
    .join(' · ');
}

export function BridgeCard({ host, database, bridge, ports, selected }: Props): ReactElement {
  const { row, name } = bridge;
  const [selection, select] = useUrlState('select');
  const [limit, setLimit] = useState(FOLDED);
  const { dpid, observed, unattached } = host.bridges.find((each) => each.name === name) ?? {};
  const device = useLiveItem('switches', dpid);
  const shown = unfolded(ports, limit, selected);
  const [patches, sockets] = [shown.filter(({ peer }) => peer), shown.filter(({ peer }) => !peer)];
  const tabStop = shown.find((port) => port === selected) ?? patches[0] ?? sockets[0];
  const faulty = bridge.ports.filter(({ faults }) => faults.length > 0).length;
  const mirrors = database.sorted(database.referred(row, 'mirrors'));
  const isSelected = selection === `bridge:${name}`;
  const tile = (port: PortView): ReactElement => (
    <PortTile
      key={port.row.uuid}
      port={port}
      stale={!host.connected}
      observed={observed}
      selected={port === selected}
      isTabStop={port === tabStop}
      onSelect={() => select(`port:${port.name}`)}
    />
  );
  return (
    <section className={classes.bridge} aria-label={name} data-selected={isSelected}>
      <Group gap="4px 10px" px={10} py={7}>
        <UnstyledButton
          ref={isSelected ? reveal : undefined}
          className={classes.name}
          aria-label={`Bridge ${name}`}
          aria-pressed={isSelected}
          onClick={() => select(`bridge:${name}`)}
        >
          <IconServer2 size={17} aria-hidden />
          {name}
        </UnstyledButton>
        <Text span size="sm" c="dimmed">
          {bridgeNotes(database, bridge)}
        </Text>
        {faulty > 0 && <StateBadge state="fault">{formatCount(faulty)} with a fault</StateBadge>}
        {row.staged && <StagedBadge staged={row.staged} />}
        <Group gap="xs" ml="auto">
          {observed && !unattached && <StateBadge state="Observed" />}
          {device && device.state !== 'unattached' && (
            <TextLink to={urlOf.switch(device.dpid)}>Switch page{device.state === 'away' && ' (away)'}</TextLink>
          )}
          <AttachButton host={host} bridge={bridge} />
          <AddMenu database={database} bridge={bridge} />
        </Group>
      </Group>
      {unattached && (
        <Group gap="xs" px={10} pb={7}>
          <StateBadge state="Flows unseen" tone="warning" />
          <Text span size="sm">
            Weft has no OpenFlow connection to it: {unattached.why}.
          </Text>
          {unattached.listener && !row.staged && (
            <ListenButton host={host} bridge={bridge} suggested={unattached.listener} />
          )}
        </Group>
      )}
      <fieldset className={classes.ports} aria-label={`Ports of ${name}`} onKeyDown={moveFocus}>
        {patches.length > 0 && <div className={classes.patches}>{patches.map(tile)}</div>}
        <div className={classes.sockets}>{sockets.map(tile)}</div>
      </fieldset>
      {ports.length > FOLDED && (
        <Group gap="xs" px={10} pb={8} c="dimmed">
          {formatCount(shown.length)} of {plural(ports.length, 'port')} shown
          {ports.length > limit && (
            <Button variant="default" size="compact-xs" onClick={() => setLimit(limit + STEP)}>
              Show {Math.min(STEP, ports.length - limit)} more
            </Button>
          )}
          {limit > FOLDED && (
            <Button variant="default" size="compact-xs" onClick={() => setLimit(FOLDED)}>
              Fold
            </Button>
          )}
        </Group>
      )}
      {mirrors.map((mirror) => (
        <Group key={mirror.uuid} gap={6} px={10} pb={7}>
          <IconCopy size={15} aria-hidden />
          Mirror {database.nameOf(mirror)}: {mirrorWords(database, mirror)}
          {mirror.staged && <StagedBadge staged={mirror.staged} />}
        </Group>
      ))}
    </section>
  );
}
