/** What must not be overlooked in a preview: broken guards, loops, leaks and slices. */
import { Alert } from '@mantine/core';
import { IconCircleX } from '@tabler/icons-react';
import type { ReactElement, ReactNode } from 'react';
import type { Effect } from '../../api/v1/contract/preview.ts';
import type { Violation } from '../../config/job.ts';
import { plural } from '../ui/format.ts';
import { EndpointLink, SliceLink, TenantLink } from '../ui/links.tsx';
import { StateBadge } from '../ui/StateBadge.tsx';
import { Evidence } from './Evidence.tsx';
import { TONES } from './findings.ts';
import classes from './Preview.module.css';
import { Violations } from './Violations.tsx';
import { Way } from './Way.tsx';

function Danger({ title, children }: { title: string; children: ReactNode }): ReactElement {
  return (
    <Alert color="red" p="xs" flex="none" title={title} icon={<IconCircleX />}>
      {children}
    </Alert>
  );
}

const LIST = `${classes.findings} ${classes.prose}`;

export function BrokenGuards({ violations }: { violations: readonly Violation[] }): ReactElement | null {
  if (violations.length === 0) return null;
  return (
    <Danger title={`Breaks ${plural(violations.length, 'guard')}`}>
      <Violations violations={violations} />
    </Danger>
  );
}

export function Hazards({ loops, leaks }: Pick<Effect, 'loops' | 'leaks'>): ReactElement {
  return (
    <>
      {loops.length > 0 && (
        <Danger title={`Makes ${plural(loops.length, 'loop')}`}>
          <ul className={LIST}>
            {loops.map(({ switches, ...witness }) => (
              <li key={switches.join()}>
                Packets would go round <Way switches={[...switches, ...switches.slice(0, 1)]} />.
                <Evidence witness={witness} supposed />
              </li>
            ))}
          </ul>
        </Danger>
      )}
      {leaks.length > 0 && (
        <Danger title={`Makes ${plural(leaks.length, 'leak')} between tenants`}>
          <ul className={LIST}>
            {leaks.map(({ from, to, exit, ...witness }) => (
              <li key={`${from} ${to} ${exit.dpid} ${exit.port}`}>
                Packets of <TenantLink name={from} /> would reach <TenantLink name={to} /> at <EndpointLink at={exit} />
                .
                <Evidence witness={witness} supposed />
              </li>
            ))}
          </ul>
        </Danger>
      )}
    </>
  );
}

export function SliceEffects({ slices }: Pick<Effect, 'slices'>): ReactElement | null {
  if (slices.length === 0) return null;
  return (
    <ul className={LIST} aria-label="Effect on slices">
      {slices.map(({ name, kind, reason }) => (
        <li key={`${kind} ${name}`}>
          Slice <SliceLink name={name} /> is <StateBadge state={kind} tone={TONES[kind]} />: {reason}.
        </li>
      ))}
    </ul>
  );
}
