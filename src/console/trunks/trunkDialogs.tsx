import { Group, Input, Pill } from '@mantine/core';
import { type ReactElement, useState } from 'react';
import type { Attributes } from '../../config/schema.ts';
import { listObjects } from '../../config/tree.ts';
import { useLiveIndex } from '../live/useLive.ts';
import { ChoiceField, PortField, SwitchesField, SwitchField } from '../staging/fields.tsx';
import { whyNotFree } from '../staging/freePorts.ts';
import { type DialogProps, ObjectDialog } from '../staging/ObjectDialog.tsx';
import { PortsLeftOut, type WhyNot } from '../staging/PortsLeftOut.tsx';
import type { Bound } from '../staging/useForm.ts';
import { useHolds } from '../staging/useHolds.ts';
import { useStagedConfig } from '../staging/useStagedConfig.ts';
import { plural } from '../ui/format.ts';
import { switchesOf } from './useTrunks.ts';

type Members = Attributes<'trunk'>['members'];

const BALANCING = [
  { value: 'hash', label: 'By hash' },
  { value: 'round-robin', label: 'Round robin' },
];

const has = (members: Members, dpid: string, port: string): boolean =>
  members.some((member) => member.switch === dpid && member.port === port);

function MembersField({
  value,
  onChange,
  error,
  userOf,
}: Bound<Members> & { userOf: (dpid: string, port: string) => string | undefined }): ReactElement {
  const switches = useLiveIndex('switches');
  const [dpid, setDpid] = useState(value[0]?.switch ?? '');
  const whyNot: WhyNot = ({ reference }) => userOf(dpid, reference);
  return (
    <>
      <Group grow align="flex-start">
        <SwitchField value={dpid} onChange={setDpid} />
        <PortField
          key={value.length}
          label="Add a port"
          dpid={dpid}
          value=""
          onChange={(port) => onChange([...value, { switch: dpid, port }])}
          whyNot={(port) => (has(value, dpid, port.reference) ? 'a member' : whyNot(port))}
        />
      </Group>
      <PortsLeftOut dpid={dpid} whyNot={whyNot} />
      <Input.Wrapper label={plural(value.length, 'member')} labelElement="div" error={error}>
        <Pill.Group my={4} mih={22}>
          {value.map((member) => {
            const name = `${switches.get(member.switch)?.name ?? member.switch} · ${member.port}`;
            return (
              <Pill
                key={`${member.switch} ${member.port}`}
                withRemoveButton
                removeButtonProps={{ 'aria-label': `Remove ${name}`, 'aria-hidden': false, tabIndex: 0 }}
                onRemove={() => onChange(value.filter((each) => each !== member))}
              >
                {name}
              </Pill>
            );
          })}
        </Pill.Group>
      </Input.Wrapper>
    </>
  );
}

export function TrunkDialog(props: DialogProps<'trunk'>): ReactElement {
  const config = useStagedConfig();
  const { members = [], load_balance = 'hash', group = '' } = props.object?.attributes ?? {};
  const groups = listObjects(config, '', 'trunk_group');
  const holdsOn = useHolds(props.object?.path);
  const userOf = (dpid: string, port: string): string | undefined => whyNotFree(holdsOn(dpid, port), 'all');
  const membersError = (chosen: Members): string | undefined => {
    if (chosen.length === 0) return 'Add at least one port';
    if (switchesOf({ members: chosen }).length > 2) return "A trunk's members are on one switch or two";
    const used = chosen.find(
      (member) => !has(members, member.switch, member.port) && userOf(member.switch, member.port),
    );
    return used && `${used.port} is ${userOf(used.switch, used.port)}`;
  };
  return (
    <ObjectDialog
      {...props}
      kind="trunk"
      what="trunk"
      initial={{ members, load_balance: String(load_balance), group }}
      validate={(values) => {
        const allowed = groups.get(values.group)?.switches;
        const strays = allowed && switchesOf(values).some((dpid) => !allowed.includes(dpid));
        return {
          members: membersError(values.members),
          group: strays ? 'A member is on a switch outside this group' : undefined,
        };
      }}
    >
      {({ bind }) => (
        <>
          <MembersField {...bind('members')} userOf={userOf} />
          <Group grow align="flex-start">
            <ChoiceField label="Load balancing" data={BALANCING} {...bind('load_balance')} />
            <ChoiceField label="Group" placeholder="None" data={[...groups.keys()]} {...bind('group')} />
          </Group>
        </>
      )}
    </ObjectDialog>
  );
}

export function TrunkGroupDialog(props: DialogProps<'trunk_group'>): ReactElement {
  return (
    <ObjectDialog
      {...props}
      kind="trunk_group"
      what="trunk group"
      initial={{ switches: props.object?.attributes.switches ?? [] }}
      validate={({ switches }) => ({
        switches: [1, 2].includes(switches.length) ? undefined : 'Choose one switch or two',
      })}
    >
      {({ bind }) => (
        <SwitchesField description="The one or two switches that its trunks' members are on" {...bind('switches')} />
      )}
    </ObjectDialog>
  );
}
