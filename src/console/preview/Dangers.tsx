/** What must not be overlooked in a preview: broken guards, loops and leaks. */
import { Alert, Stack } from '@mantine/core';
import { IconCircleX } from '@tabler/icons-react';
import type { ReactElement, ReactNode } from 'react';
import type { Violation } from '../../api/v1/contract/jobs.ts';
import type { Effect } from '../../api/v1/contract/preview.ts';
import { plural } from '../ui/format.ts';
import { EndpointLink, SwitchLink, TenantLink, TextLink } from '../ui/links.tsx';
import { urlOf } from '../ui/urls.ts';
import classes from './Preview.module.css';
import { TraceLines, Way } from './Way.tsx';

function Danger({ title, children }: { title: string; children: ReactNode[] }): ReactElement | null {
  if (children.length === 0) return null;
  return (
    <Alert color="red" p="xs" flex="none" title={title} icon={<IconCircleX />} style={{ overflowWrap: 'anywhere' }}>
      <Stack gap={6} className={classes.prose}>
        {children}
      </Stack>
    </Alert>
  );
}

function Witness({ dpid, packet }: { dpid: string; packet: string }): ReactElement {
  return (
    <div>
      For one, at <SwitchLink dpid={dpid} />: <code>{packet}</code>
    </div>
  );
}

export function Violations({ violations }: { violations: readonly Violation[] }): ReactElement {
  return (
    <Danger title={`Breaks ${plural(violations.length, 'guard')}`}>
      {violations.map(({ guard, reason, trace }) => (
        <div key={guard}>
          <TextLink to={urlOf.guard(guard)}>{guard}</TextLink>: {reason}
          <TraceLines lines={trace} />
        </div>
      ))}
    </Danger>
  );
}

export function Hazards({ loops, leaks }: Pick<Effect, 'loops' | 'leaks'>): ReactElement {
  return (
    <>
      <Danger title={`Makes ${plural(loops.length, 'loop')}`}>
        {loops.map(({ switches, ...witness }) => (
          <div key={switches.join()}>
            Packets would go round <Way switches={[...switches, ...switches.slice(0, 1)]} />.
            <Witness {...witness} />
          </div>
        ))}
      </Danger>
      <Danger title={`Makes ${plural(leaks.length, 'leak')} between tenants`}>
        {leaks.map(({ from, to, exit, ...witness }) => (
          <div key={`${from} ${to} ${exit.dpid} ${exit.port}`}>
            Packets of <TenantLink name={from} /> would reach <TenantLink name={to} /> at <EndpointLink at={exit} />.
            <Witness {...witness} />
          </div>
        ))}
      </Danger>
    </>
  );
}
