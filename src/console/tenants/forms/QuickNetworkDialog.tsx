import { Autocomplete, Checkbox, Group, Input, Pill, Select, SimpleGrid, Text, TextInput } from '@mantine/core';
import { type ReactElement, useState } from 'react';
import { useNavigate } from 'react-router';
import { listObjects } from '../../../config/tree.ts';
import { useOwn } from '../../live/own.ts';
import { useLiveItem } from '../../live/useLive.ts';
import { describeHolds, type Hold, mappingError, whyNotFree } from '../../staging/freePorts.ts';
import { nameError } from '../../staging/names.ts';
import { PortsLeftOut, type WhyNot } from '../../staging/PortsLeftOut.tsx';
import { StageDialog } from '../../staging/StageDialog.tsx';
import { useForm } from '../../staging/useForm.ts';
import { useHolds } from '../../staging/useHolds.ts';
import { usePorts } from '../../staging/usePorts.ts';
import { useStagedConfig } from '../../staging/useStagedConfig.ts';
import { switchOptions } from '../../ui/FilterSelect.tsx';
import { plural } from '../../ui/format.ts';
import { Loaded } from '../../ui/states.tsx';
import { urlOf } from '../../ui/urls.ts';
import { type NetworkWish, namesIn, networkEdits, type SwitchPort, vlanError } from './portMaps.ts';

type Chosen = NetworkWish['ports'];

const same = (a: SwitchPort, b: SwitchPort): boolean => a.dpid === b.dpid && a.port === b.port;

interface PickerProps {
  dpid: string;
  chosen: Chosen;
  holdsOn: (dpid: string, port: string) => Hold[];
  whyNot: WhyNot;
  onChange: (chosen: Chosen) => void;
}

function PortPicker({ dpid, chosen, holdsOn, whyNot, onChange }: PickerProps): ReactElement {
  const switchName = useLiveItem('switches', dpid)?.name ?? dpid;
  return (
    <Loaded query={usePorts(dpid)} what="ports">
      {(ports) => (
        <SimpleGrid
          role="group"
          aria-label={`Ports of ${switchName}`}
          cols={3}
          spacing="xs"
          mah={220}
          p={2}
          style={{ overflowY: 'auto' }}
        >
          {ports.every(whyNot) && (
            <Text size="sm" c="dimmed">
              No port is free
            </Text>
          )}
          {ports
            .filter((port) => !whyNot(port))
            .map(({ reference, label, state }) => {
              const at = { dpid, port: reference, switchName };
              const others = chosen.filter((each) => !same(each, at));
              return (
                <Checkbox
                  key={reference}
                  label={label}
                  description={`${state}, ${describeHolds(holdsOn(dpid, reference)) || 'free'}`}
                  checked={others.length < chosen.length}
                  onChange={({ currentTarget }) => onChange(currentTarget.checked ? [...others, at] : others)}
                  style={{ overflowWrap: 'anywhere' }}
                />
              );
            })}
        </SimpleGrid>
      )}
    </Loaded>
  );
}

/** "These ports, one network" in one step, for a tenant and a vBridge that may be new. */
export function QuickNetworkDialog({ vtn: given, onClose }: { vtn?: string; onClose: () => void }): ReactElement {
  const config = useStagedConfig();
  const navigate = useNavigate();
  const switches = switchOptions(useOwn('switches'));
  const [dpid, setDpid] = useState(switches[0]?.value ?? null);
  const holdsOn = useHolds();
  const portsError = (ports: Chosen, vlan: number): string | undefined => {
    const clashes = ports.flatMap((at) => {
      const name = `${at.switchName} · ${at.port}`;
      return mappingError(holdsOn(at.dpid, at.port), vlan, name, `on ${name}`) ?? [];
    });
    return ports.length === 0 ? 'Choose at least one port' : clashes[0];
  };
  const [firstBridge = 'lan'] = namesIn(config, `vtn:${given}`, 'vbridge');
  const form = useForm<{ vtn: string; vbridge: string; vlan: string; ports: Chosen }>(
    { vtn: given ?? '', vbridge: firstBridge, vlan: '', ports: [] },
    ({ vtn, vbridge, vlan, ports }) => ({
      vtn: nameError(vtn, []),
      vbridge: nameError(vbridge, namesIn(config, `vtn:${vtn}`, 'vrouter', 'vexternal')),
      vlan: vlanError(vlan),
      ports: portsError(ports, Number(vlan)),
    }),
  );
  const { vtn, vbridge, vlan, ports } = form.values;
  const whyNot: WhyNot = ({ reference }) => whyNotFree(holdsOn(dpid ?? '', reference), 'some');
  const nameField = (field: 'vtn' | 'vbridge', label: string, existing: Iterable<string>): ReactElement => (
    <Autocomplete
      label={label}
      placeholder="New or existing"
      data={[...existing]}
      limit={20}
      openOnFocus={false}
      value={form.values[field]}
      onChange={(value) => form.set({ [field]: value })}
      error={form.error(field)}
      data-autofocus
    />
  );

  return (
    <StageDialog
      title="Connect ports into one network"
      form={form}
      staged={() => ({
        label: `Connect ${plural(ports.length, 'port')} to vBridge ${vbridge} in ${vtn}`,
        edits: networkEdits(config, { vtn, vbridge, ports, vlan: vlan === '' ? undefined : Number(vlan) }),
        source: { form: 'quick network', props: { vtn: given }, values: form.values },
      })}
      onStaged={() => given || void navigate(urlOf.tenant(vtn))}
      onClose={onClose}
    >
      <Group grow align="flex-start">
        {!given && nameField('vtn', 'Tenant', listObjects(config, '', 'vtn').keys())}
        {nameField('vbridge', 'vBridge', namesIn(config, `vtn:${vtn}`, 'vbridge'))}
        <TextInput label="VLAN" placeholder="None: untagged" inputMode="numeric" {...form.text('vlan')} />
      </Group>
      <Select
        label="Switch"
        description="Tick its ports, then go on to the next switch."
        data={switches}
        value={dpid}
        onChange={setDpid}
        allowDeselect={false}
        searchable
        limit={100}
        nothingFoundMessage="No switch matches"
      />
      {dpid && (
        <>
          <PortPicker
            dpid={dpid}
            chosen={ports}
            holdsOn={holdsOn}
            whyNot={whyNot}
            onChange={(chosen) => form.set({ ports: chosen })}
          />
          <PortsLeftOut dpid={dpid} whyNot={whyNot} />
        </>
      )}
      <Input.Wrapper label={`${plural(ports.length, 'port')} chosen`} labelElement="div" error={form.error('ports')}>
        <Pill.Group my={4} mih={22}>
          {ports.map((at) => (
            <Pill
              key={`${at.dpid} ${at.port}`}
              withRemoveButton
              onRemove={() => form.set({ ports: ports.filter((each) => each !== at) })}
            >
              {at.switchName} · {at.port}
            </Pill>
          ))}
        </Pill.Group>
      </Input.Wrapper>
    </StageDialog>
  );
}
