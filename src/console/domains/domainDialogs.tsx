import { Group, TextInput } from '@mantine/core';
import type { ReactElement } from 'react';
import { objectsOfKind } from '../../config/references.ts';
import { joinPath } from '../../config/tree.ts';
import { DEFAULT_GATEWAY_PRIORITY } from '../../fabric/terrain.ts';
import { useLiveIndex } from '../live/useLive.ts';
import { PortField, SwitchesField, SwitchField } from '../staging/fields.tsx';
import { type DialogProps, ObjectDialog } from '../staging/ObjectDialog.tsx';
import { PortsLeftOut, type WhyNot } from '../staging/PortsLeftOut.tsx';
import { useHolds } from '../staging/useHolds.ts';
import { useStagedConfig } from '../staging/useStagedConfig.ts';
import { useUrlState } from '../ui/useUrlState.ts';
import { homesOf, moveEdits } from './domainEdits.ts';

/** The switches of the domain or subdomain at a path; `undefined` at the top, where any will do. */
function useMembers(kind: 'domain' | 'subdomain', path: string): string[] | undefined {
  const homes = homesOf(useStagedConfig(), kind);
  return path ? [...homes].flatMap(([dpid, home]) => (home.path === path ? dpid : [])) : undefined;
}

export function RegionDialog({
  kind,
  ...props
}: DialogProps<'domain' | 'subdomain'> & { kind: 'domain' | 'subdomain' }): ReactElement {
  const config = useStagedConfig();
  const [, select] = useUrlState('select');
  const { parent, object } = props;
  const homes = homesOf(config, kind);
  const among = useMembers('domain', parent);
  return (
    <ObjectDialog
      {...props}
      kind={kind}
      what={kind}
      taken={Array.from(objectsOfKind(config, kind), ({ name }) => name)}
      initial={{ switches: object?.attributes.switches ?? [] }}
      edits={(own, { switches }, name) => [
        ...moveEdits(config, kind, joinPath(parent, `${kind}:${name}`), switches),
        ...own,
      ]}
      onStaged={(name) => select(`${kind}:${name}`)}
    >
      {(form) => (
        <SwitchesField
          description={`A switch is in one ${kind} at most. One that moves loses its gateways.`}
          among={among}
          homeOf={(dpid) => (homes.get(dpid)?.path === object?.path ? undefined : homes.get(dpid)?.name)}
          {...form.bind('switches')}
        />
      )}
    </ObjectDialog>
  );
}

export function SubdomainDialog(props: DialogProps<'subdomain'>): ReactElement {
  return <RegionDialog kind="subdomain" {...props} />;
}

export function GatewayDialog(props: DialogProps<'gateway'>): ReactElement {
  const members = useMembers('subdomain', props.parent) ?? [];
  const switches = useLiveIndex('switches');
  const holdsOn = useHolds();
  // A port that is mapped or in a trunk gets no probes, so it never has a link.
  const whyNotOn =
    (on: string): WhyNot =>
    ({ peer, reference }) =>
      peer && members.includes(peer.dpid)
        ? 'on a link inside the subdomain'
        : holdsOn(on, reference).find(({ by }) => by === 'tenant' || by === 'trunk')?.why;
  const {
    switch: dpid = members[0] ?? '',
    port = '',
    priority = DEFAULT_GATEWAY_PRIORITY,
  } = props.object?.attributes ?? {};
  return (
    <ObjectDialog
      {...props}
      kind="gateway"
      what="gateway"
      initial={{ switch: dpid, port, priority: String(priority) }}
      attributes={(values) => ({ ...values, priority: Number(values.priority) })}
      validate={(values) => ({
        priority:
          /^\d+$/.test(values.priority) && Number(values.priority) <= 255
            ? undefined
            : 'A priority is a number from 0 to 255',
      })}
    >
      {({ values, set, bind, text }) => (
        <>
          <Group grow align="flex-start">
            <SwitchField {...bind('switch')} among={members} onChange={(chosen) => set({ switch: chosen, port: '' })} />
            <PortField
              {...bind('port')}
              dpid={values.switch}
              placeholder="All of its ports"
              whyNot={whyNotOn(values.switch)}
              note={({ peer }) => peer && `to ${switches.get(peer.dpid)?.name ?? peer.dpid}`}
            />
          </Group>
          <PortsLeftOut dpid={values.switch} whyNot={whyNotOn(values.switch)} />
          <TextInput
            label="Priority"
            description="The highest that is up is active; the others stand by."
            inputMode="numeric"
            {...text('priority')}
          />
        </>
      )}
    </ObjectDialog>
  );
}
