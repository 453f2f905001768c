import { Group, TextInput } from '@mantine/core';
import type { ReactElement } from 'react';
import { networkOf, parsePrefix } from '../../../config/prefix.ts';
import type { Edit } from '../../../config/request.ts';
import { listObjects } from '../../../config/tree.ts';
import { interfaceAddress } from '../../../config/values.ts';
import { saveEdits } from '../../staging/edits.ts';
import { ChoiceField } from '../../staging/fields.tsx';
import { freeName } from '../../staging/names.ts';
import { type DialogProps, ObjectDialog } from '../../staging/ObjectDialog.tsx';
import { useStagedConfig } from '../../staging/useStagedConfig.ts';
import { namesIn } from './portMaps.ts';

export interface Ends {
  vbridge: string;
  node: string;
}

/** `face` is a vRouter's interface, empty for a new one. It and `address` follow the other fields until they are given. */
type Values = { vbridge: string; node: string; face: string | undefined; address: string | undefined };

function isOneSubnet(...addresses: [string | undefined, string | undefined]): boolean {
  const [a, b] = addresses.map((address) => parsePrefix(address?.trim() ?? ''));
  return a !== undefined && b !== undefined && a.length === b.length && networkOf(a) === networkOf(b);
}

/** `ends` are those of a link that was drawn on the graph. */
export function LinkDialog({ ends, ...props }: DialogProps<'vlink'> & { ends?: Ends }): ReactElement {
  const config = useStagedConfig();
  const { parent, object } = props;
  const before = object?.attributes;
  const others = [...listObjects(config, parent, 'vlink')].flatMap(([name, link]) =>
    name === object?.name ? [] : link,
  );
  const routers = namesIn(config, parent, 'vrouter');
  const free = [...namesIn(config, parent, 'vexternal')].filter((name) => !others.some(({ node }) => node === name));
  const interfacesOf = (router: string): ReadonlyMap<string, { address?: string }> =>
    listObjects(config, `${parent},vrouter:${router}`, 'interface');
  const unlinked = (router: string): string[] =>
    [...interfacesOf(router).keys()].filter(
      (face) => !others.some((link) => link.node === router && link.node_interface === face),
    );
  // A deleted vLink leaves its interface, which a new one to the same vBridge or in the same subnet takes up again.
  const faceOf = ({ vbridge, node, face, address }: Values): string => {
    const left = unlinked(node);
    const deleted = [...listObjects(config.base, parent, 'vlink').values()].find(
      (link) => link.vbridge === vbridge && link.node === node,
    );
    const inSubnet = left.find((name) => isOneSubnet(interfacesOf(node).get(name)?.address, address));
    return face ?? [inSubnet, deleted?.node_interface, vbridge].find((name) => name && left.includes(name)) ?? '';
  };
  const addressOf = (values: Values): string =>
    values.address ?? interfacesOf(values.node).get(faceOf(values))?.address ?? '';
  const interfaceOf = (values: Values): string =>
    faceOf(values) || freeName(values.vbridge, new Set(interfacesOf(values.node).keys()));

  const interfaceEdits = (values: Values): Edit[] => {
    const path = `${parent},vrouter:${values.node},interface:${interfaceOf(values)}`;
    const held = interfacesOf(values.node).get(faceOf(values));
    return routers.has(values.node) ? saveEdits(path, held, { address: addressOf(values) }) : [];
  };
  const addressError = (address: string): string | undefined =>
    address ? interfaceAddress.safeParse(address).error?.issues[0]?.message : 'Give the vRouter an address here';

  const { vbridge = '', node = '' } = before ?? ends ?? {};
  return (
    <ObjectDialog<'vlink', Values>
      {...props}
      kind="vlink"
      what="vLink"
      initial={{ vbridge, node, face: before?.node_interface, address: undefined }}
      suggestName={(values) => (routers.has(values.node) ? `${values.node}_${values.vbridge}` : values.node || 'link')}
      // An end that moves gives up its interface, and the job makes one at the new end.
      attributes={(values) => ({
        vbridge: values.vbridge,
        node: values.node,
        ...(before?.vbridge !== values.vbridge && { interface: undefined }),
        ...(before?.node !== values.node && { node_interface: undefined }),
        ...(routers.has(values.node) && { node_interface: interfaceOf(values) }),
      })}
      validate={(values) => ({ address: routers.has(values.node) ? addressError(addressOf(values)) : undefined })}
      edits={(own, values) => [...interfaceEdits(values), ...own]}
    >
      {({ values, set, bind, error }) => (
        <>
          <Group grow align="flex-start">
            <ChoiceField label="vBridge" data={[...namesIn(config, parent, 'vbridge')]} {...bind('vbridge')} />
            <ChoiceField
              {...bind('node')}
              label="vRouter or vExternal"
              data={[
                { group: 'vRouters', items: [...routers] },
                { group: 'vExternals without a vLink', items: free },
              ]}
              onChange={(chosen) => set({ node: chosen, face: undefined })}
            />
          </Group>
          {routers.has(values.node) && (
            <Group grow align="flex-start">
              <TextInput
                label="Interface address"
                placeholder="10.0.0.1/24"
                value={addressOf(values)}
                error={error('address')}
                onChange={({ currentTarget }) => set({ address: currentTarget.value })}
              />
              {unlinked(values.node).length > 0 && (
                <ChoiceField
                  value={faceOf(values)}
                  label="On interface"
                  placeholder="A new one"
                  data={unlinked(values.node)}
                  onChange={(chosen) => set({ face: chosen })}
                />
              )}
            </Group>
          )}
        </>
      )}
    </ObjectDialog>
  );
}
