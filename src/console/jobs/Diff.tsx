import { Text } from '@mantine/core';
import { memo, type ReactElement } from 'react';
import type { JobChange } from '../../api/v1/contract/jobs.ts';
import { useLiveItem } from '../live/useLive.ts';
import { formatCount } from '../ui/format.ts';
import { DomainLink, SwitchLink, TenantLink, TextLink } from '../ui/links.tsx';
import { useSwitchNaming } from '../ui/switchNames.ts';
import { urlOf } from '../ui/urls.ts';
import classes from './Diff.module.css';
import { diffByPath } from './diff-lines.ts';

/** A tenant, a domain or a host is a link only while it exists. */
export function Path({ path }: { path: string }): ReactElement {
  const [first = '', ...rest] = path.split(',');
  const [kind, name = ''] = first.split(':');
  const tenant = useLiveItem('tenants', kind === 'vtn' ? name : undefined);
  const domain = useLiveItem('domains', kind === 'domain' ? name : undefined);
  const host = useLiveItem('hosts', kind === 'ovs' ? name : undefined);
  const link =
    kind === 'switch' ? (
      <SwitchLink dpid={name} />
    ) : tenant ? (
      <TenantLink name={name} />
    ) : host ? (
      <TextLink to={urlOf.host(name)}>{name}</TextLink>
    ) : (
      domain && <DomainLink name={name} />
    );
  return (
    <div className={classes.path} title={path}>
      {link ? (
        <>
          {kind}:{link}
        </>
      ) : (
        first
      )}
      {rest.map((step) => ` › ${step}`)}
    </div>
  );
}

/** `total` is how many changes there are, when `changes` holds only the first of them. */
export const Diff = memo(function Diff({
  changes,
  total = 0,
}: {
  changes: readonly JobChange[];
  total?: number;
}): ReactElement {
  const named = useSwitchNaming();
  return (
    <section aria-label="Diff" className={classes.diff}>
      {[...diffByPath(changes)].map(([path, lines]) => (
        <div key={path}>
          <Path path={path} />
          {lines.map(({ sign, text, foreign }, index) => {
            const Line = sign === '+' ? 'ins' : 'del';
            return (
              <Line key={sign + text + String(index)} className={classes.line}>
                <b>{sign}</b>
                <code>{named(text)}</code>
                {foreign && <small>foreign</small>}
              </Line>
            );
          })}
        </div>
      ))}
      {total > changes.length && (
        <Text size="sm" c="dimmed" px={10} py={4}>
          and {formatCount(total - changes.length)} more
        </Text>
      )}
    </section>
  );
});
