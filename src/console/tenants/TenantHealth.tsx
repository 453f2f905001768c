/** A tenant's health, as the server derives it. */
import type { ReactElement } from 'react';
import type { Health } from '../../api/v1/contract/health.ts';
import { formatCount, plural } from '../ui/format.ts';
import { ItemList } from '../ui/ItemList.tsx';
import { TextLink } from '../ui/links.tsx';
import { StateBadge } from '../ui/StateBadge.tsx';
import { WithSwitchNames } from '../ui/switchNames.ts';
import { urlOf } from '../ui/urls.ts';

export function healthInWords({ state, total }: Health): string {
  return total > 0 ? plural(total, 'fault') : state;
}

/** Of an `observed` tenant, Weft has not checked that the switches carry it. */
export function HealthBadge({ health, observed }: { health: Health; observed?: boolean }): ReactElement {
  if (observed && health.state === 'up') return <StateBadge state="no known fault" tone="neutral" />;
  return (
    <span title={health.faults.map(({ message }) => message).join('\n')}>
      <StateBadge state={health.state}>{healthInWords(health)}</StateBadge>
    </span>
  );
}

export function FaultList({ health: { total, faults } }: { health: Health }): ReactElement {
  return (
    <ItemList
      title={`Faults${total > faults.length ? `: ${faults.length} of ${formatCount(total)}` : ''}`}
      items={faults}
      most={faults.length}
      itemKey={({ message }) => message}
      what={({ message, alarm }) => {
        const text = <WithSwitchNames text={message} />;
        return (
          <span style={{ whiteSpace: 'normal' }}>
            {alarm ? <TextLink to={urlOf.alarm(alarm)}>{text}</TextLink> : text}
          </span>
        );
      }}
      how={({ severity }) => <StateBadge state={severity} />}
    />
  );
}
