import { Group, TextInput } from '@mantine/core';
import type { ReactElement } from 'react';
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

/** `face` is a vRouter's interface; empty for a new one. */
type Values = { vbridge: string; node: string; face: string; address: string };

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
  const interfaceOf = ({ vbridge, node, face }: Values): string =>
    face || freeName(vbridge, new Set(interfacesOf(node).keys()));

  const interfaceEdits = (values: Values): Edit[] => {
    const { node, face, address } = values;
    const path = `${parent},vrouter:${node},interface:${interfaceOf(values)}`;
    return routers.has(node) ? saveEdits(path, interfacesOf(node).get(face), { address }) : [];
  };
  const addressError = (address: string): string | undefined =>
    address ? interfaceAddress.safeParse(address).error?.issues[0]?.message : 'Give the vRouter an address here';

  // A deleted vLink leaves its interface, which a new one to the same vBridge takes up again.
  const joining = (vbridge: string, node: string, held = vbridge): Values => {
    const face = unlinked(node).includes(held) ? held : '';
    return { vbridge, node, face, address: interfacesOf(node).get(face)?.address ?? '' };
  };
  const { vbridge = '', node = '' } = before ?? ends ?? {};
  return (
    <ObjectDialog<'vlink', Values>
      {...props}
      kind="vlink"
      what="vLink"
      initial={joining(vbridge, node, before?.node_interface)}
      suggestName={(values) => (routers.has(values.node) ? `${values.node}_${values.vbridge}` : values.node || 'link')}
      // An end that moves gives up its interface, and the job makes one at the new end.
      attributes={(values) => ({
        vbridge: values.vbridge,
        node: values.node,
        ...(before?.vbridge !== values.vbridge && { interface: undefined }),
        ...(before?.node !== values.node && { node_interface: undefined }),
        ...(routers.has(values.node) && { node_interface: interfaceOf(values) }),
      })}
      validate={(values) => ({ address: routers.has(values.node) ? addressError(values.address) : undefined })}
      edits={(own, values) => [...interfaceEdits(values), ...own]}
    >
      {({ values, set, bind, text }) => (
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
              onChange={(chosen) => set(joining(values.vbridge, chosen))}
            />
          </Group>
          {routers.has(values.node) && (
            <Group grow align="flex-start">
              <TextInput label="Interface address" placeholder="10.0.0.1/24" {...text('address')} />
              {unlinked(values.node).length > 0 && (
                <ChoiceField
                  {...bind('face')}
                  label="On interface"
                  placeholder="A new one"
                  data={unlinked(values.node)}
                  onChange={(chosen) =>
                    set({ face: chosen, address: interfacesOf(values.node).get(chosen)?.address ?? '' })
                  }
                />
              )}
            </Group>
          )}
        </>
      )}
    </ObjectDialog>
  );
}
