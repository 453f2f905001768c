/** The objects that services speak of, a tab each. */
import type { ReactElement } from 'react';
import { type Addressed, addressesOf } from '../../config/services/addresses.ts';
import { listObjects } from '../../config/tree.ts';
import { ObjectBrowser } from '../staging/ObjectBrowser.tsx';
import type { DialogProps } from '../staging/ObjectDialog.tsx';
import { ObjectList } from '../staging/ObjectList.tsx';
import type { StagedObject } from '../staging/stagedConfig.ts';
import { useStagedConfig } from '../staging/useStagedConfig.ts';
import { ItemList } from '../ui/ItemList.tsx';
import { Facts } from '../ui/Page.tsx';
import {
  GroupDialog,
  InterfaceDialog,
  MachineDialog,
  NetworkDialog,
  OwnerDialog,
  ROUTER_WORDS,
  RouterDialog,
  type RouterKind,
} from './serviceDialogs.tsx';

const yes = (flag: unknown): string | undefined => (flag ? 'yes' : undefined);
const line = (name: string, ...facts: (string | false | undefined)[]): string =>
  `${name}: ${facts.filter(Boolean).join(' · ') || 'no address'}`;

const addresses = (object: Addressed, network?: Addressed): string[] =>
  addressesOf(object, network).map(({ text }) => text);

export function Networks(): ReactElement {
  const config = useStagedConfig();
  return (
    <ObjectBrowser
      kind="network"
      what="network"
      purpose="A network names a prefix, or one each of IPv4 and IPv6, and holds the hosts in it."
      Dialog={NetworkDialog}
      columns={{
        Address: ({ attributes }) => addresses(attributes).join(', '),
        Hosts: ({ path }) => [...listObjects(config, path, 'host').keys()].join(', '),
        Owner: ({ attributes }) => attributes.owner,
      }}
      details={({ path, attributes: network }) => (
        <>
          <Facts
            facts={{
              Address: network.ip,
              'IPv6 address': network.ip6,
              'IPv6 for hosts': network.auto_ipv6_hosts,
              Owner: network.owner,
              'Subnet of': network.subnet_of,
              'Has subnets': yes(network.has_subnets),
            }}
          />
          <ObjectList title="Hosts" what="host" parent={path} kind="host" Dialog={MachineDialog}>
            {({ name, attributes: machine }) =>
              line(name, ...addresses(machine, network), machine.owner && `owner ${machine.owner}`)
            }
          </ObjectList>
        </>
      )}
    />
  );
}

export function Groups(): ReactElement {
  return (
    <ObjectBrowser
      kind="group"
      what="group"
      purpose="A group names a set of networks, hosts, interfaces and other groups."
      Dialog={GroupDialog}
      columns={{ Elements: ({ attributes }) => attributes.elements.join(', ') }}
      details={({ attributes: { elements } }) => (
        <ItemList title="Elements" items={elements} most={200} itemKey={String} what={String} how={() => null} />
      )}
    />
  );
}

export function Owners(): ReactElement {
  return (
    <ObjectBrowser
      kind="owner"
      what="owner"
      purpose="An owner says who answers for an object. It has no effect on packets."
      Dialog={OwnerDialog}
      columns={{
        Admins: ({ attributes }) => attributes.admins?.join(', '),
        Watchers: ({ attributes }) => attributes.watchers?.join(', '),
      }}
      details={({ attributes: { admins, watchers, show_all, only_watch } }) => (
        <Facts
          facts={{
            Admins: admins?.join(', ') ?? 'none',
            Watchers: watchers?.join(', '),
            'Show all': yes(show_all),
            'Only watch': yes(only_watch),
          }}
        />
      )}
    />
  );
}

function RouterDetails({
  path,
  attributes: { owner, managed, model, routing },
}: StagedObject<RouterKind>): ReactElement {
  return (
    <>
      <Facts facts={{ Owner: owner, Managed: yes(managed), Model: model?.join(', '), Routing: routing }} />
      <ObjectList title="Interfaces" what="interface" parent={path} kind="router_interface" Dialog={InterfaceDialog}>
        {({ name, attributes: face }) =>
          line(name, ...addresses(face), face.vip && 'virtual', face.loopback && 'loopback', face.hardware)
        }
      </ObjectList>
    </>
  );
}

const ROUTER_DIALOGS = {
  router: (props: DialogProps<RouterKind>) => <RouterDialog {...props} kind="router" />,
  router6: (props: DialogProps<RouterKind>) => <RouterDialog {...props} kind="router6" />,
};

export function Routers({ kind }: { kind: RouterKind }): ReactElement {
  const config = useStagedConfig();
  return (
    <ObjectBrowser
      kind={kind}
      what={ROUTER_WORDS[kind]}
      purpose="A router gives names to its interfaces' addresses. It is no vRouter."
      Dialog={ROUTER_DIALOGS[kind]}
      columns={{
        Interfaces: ({ path }) =>
          Array.from(listObjects(config, path, 'router_interface'), ([name, face]) =>
            line(name, ...addresses(face)),
          ).join(', '),
        Owner: ({ attributes }) => attributes.owner,
      }}
      details={(router) => <RouterDetails {...router} />}
    />
  );
}
