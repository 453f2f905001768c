import { Group } from '@mantine/core';
import {
  IconArrowsLeftRight,
  IconBan,
  IconCircleCheck,
  IconCircleMinus,
  IconCircleX,
  IconPlayerPause,
  IconUsers,
} from '@tabler/icons-react';
import type { ReactElement } from 'react';
import type { Port } from '../../api/v1/contract/network.ts';
import { formatPort } from '../../openflow/text/index.ts';
import { formatBitRate } from '../ui/format.ts';
import { NOT_CHECKED } from '../ui/standing.ts';
import classes from './Faceplate.module.css';

const MARKS = {
  'to a switch': IconArrowsLeftRight,
  'to a tenant': IconUsers,
  'held back': IconPlayerPause,
  up: IconCircleCheck,
  [NOT_CHECKED]: IconCircleMinus,
  down: IconCircleX,
  disabled: IconBan,
};

function markOf({ state, peer, mappings, held }: Port, unchecked: boolean): keyof typeof MARKS {
  if (state !== 'up') return state;
  if (unchecked) return NOT_CHECKED;
  if (held) return 'held back';
  if (peer) return 'to a switch';
  return mappings.length > 0 ? 'to a tenant' : 'up';
}

const loadOf = (port: Port): number => Math.max(port.rxBitRate, port.txBitRate);

export function FaceplateLegend({ unchecked }: { unchecked: boolean }): ReactElement {
  return (
    <Group gap="sm" c="dimmed" fz="xs">
      {Object.entries(MARKS)
        .filter(([meaning]) => unchecked || meaning !== NOT_CHECKED)
        .map(([meaning, Icon]) => (
          <Group key={meaning} gap={3}>
            <Icon size={13} aria-hidden />
            {meaning}
          </Group>
        ))}
      <span>bar: traffic against the busiest port</span>
    </Group>
  );
}

interface Props {
  ports: readonly Port[];
  unchecked: ReadonlySet<number>;
  selected: number | undefined;
  onSelect: (port: Port) => void;
}

/** As on the front of a switch, a longer run of ports stands in two rows, odd above even. */
export function Faceplate({ ports, unchecked, selected, onSelect }: Props): ReactElement {
  const busiest = ports.reduce((most, port) => Math.max(most, loadOf(port)), 1);
  return (
    <div className={classes.plate} style={{ gridTemplateRows: ports.length > 12 ? 'auto auto' : 'auto' }}>
      {ports.map((port) => {
        const mark = markOf(port, unchecked.has(port.number));
        const Icon = MARKS[mark];
        const label = `Port ${formatPort(port.number)}, ${port.name}, ${mark}`;
        return (
          <button
            key={port.number}
            type="button"
            className={classes.socket}
            style={formatPort(port.number).length > 3 ? { gridColumn: 'span 2' } : undefined}
            data-state={port.held ? 'held' : mark === NOT_CHECKED ? 'unchecked' : port.state}
            aria-pressed={port.number === selected}
            aria-label={label}
            title={`${label}, ${formatBitRate(loadOf(port))}`}
            onClick={() => onSelect(port)}
          >
            <b>
              {formatPort(port.number)}
              <Icon size={14} aria-hidden />
            </b>
            <span>{port.name}</span>
            <i style={{ width: `${(100 * loadOf(port)) / busiest}%` }} />
          </button>
        );
      })}
    </div>
  );
}
