import { Text, UnstyledButton } from '@mantine/core';
import { IconArrowsJoin, IconCloud, IconCpu, IconLink, IconPlug } from '@tabler/icons-react';
import type { ReactElement } from 'react';
import { StagedBadge } from '../../staging/controls.tsx';
import { StateBadge } from '../../ui/StateBadge.tsx';
import { textAt } from '../database.ts';
import { isTunnel, type Member, type PortView } from '../ports.ts';
import classes from './Picture.module.css';

const ICONS = { internal: IconCpu, bond: IconArrowsJoin, tunnel: IconCloud, patch: IconLink, device: IconPlug };

function LinkState({ member: { state }, checked }: { member: Member; checked: boolean }): ReactElement | null {
  if (state === 'unknown') return null;
  return <StateBadge state={state} tone={state === 'error' ? 'bad' : state === 'up' && checked ? 'good' : 'neutral'} />;
}

/** A ref for what is selected, which a pasted URL may have put out of view. */
export function reveal(element: Element | null): void {
  element?.scrollIntoView({ block: 'nearest' });
}

interface Props {
  port: PortView;
  /** Its host is away. */
  stale: boolean;
  /** Weft sends no probes through its bridge, so only BFD can check a tunnel. */
  observed?: boolean;
  selected: boolean;
  /** One port of a bridge is a stop for Tab; arrow keys reach the others. */
  isTabStop: boolean;
  onSelect: () => void;
}

export function PortTile({ port, stale, observed, selected, isTabStop, onSelect }: Props): ReactElement {
  const { row, name, kind, members, notes, faults } = port;
  const Icon = ICONS[kind];
  const plain = members.length === 1 && members[0]?.name === name ? members[0] : undefined;
  const staged = row.staged ?? (members.some((member) => member.row.staged) ? 'changed' : undefined);
  const isChecked = ({ row }: Member): boolean =>
    !stale && !(observed && isTunnel(row) && textAt(row, 'bfd_status,state') !== 'up');
  const isUp = members.some((member) => member.state === 'up' && isChecked(member));
  return (
    <UnstyledButton
      ref={selected ? reveal : undefined}
      className={classes.port}
      title={name}
      tabIndex={isTabStop ? 0 : -1}
      aria-pressed={selected}
      data-port={row.uuid}
      data-staged={staged}
      data-state={faults.length > 0 ? 'fault' : isUp ? 'up' : undefined}
      onClick={onSelect}
    >
      <span className={classes.line}>
        <Icon size={15} aria-hidden />
        <b>{name}</b> {plain && <LinkState member={plain} checked={isChecked(plain)} />}
      </span>
      {!plain &&
        members.map((member) => (
          <span key={member.row.uuid} className={classes.line}>
            <i>{member.name}</i> <LinkState member={member} checked={isChecked(member)} />
          </span>
        ))}
      <Text span inherit c="dimmed" lineClamp={4}>
        {notes.join(' · ')}
      </Text>
      <Text span inherit c="red" lineClamp={3}>
        {faults.join(' · ')}
      </Text>
      {staged && <StagedBadge staged={staged} />}
    </UnstyledButton>
  );
}
