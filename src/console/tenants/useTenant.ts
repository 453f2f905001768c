import { useMemo } from 'react';
import type { Station } from '../../api/v1/contract/network.ts';
import { useLive, useLiveItem } from '../live/useLive.ts';
import { presentName } from '../renaming/staged-moves.ts';
import { type StagedObject, stagedObjects } from '../staging/stagedConfig.ts';
import { useStagedConfig } from '../staging/useStagedConfig.ts';
import { type Attachment, attachmentsOf } from './attachments.ts';
import { type Part, partsOf } from './parts.ts';

interface TenantView {
  /** `undefined` if neither the server nor the tray has it. */
  readonly tenant?: StagedObject<'vtn'>;
  /** What the network knows it by, while the tray renames it. */
  readonly liveName: string;
  readonly parts: readonly Part[];
  readonly attachments: readonly Attachment[];
  readonly stations: readonly Station[];
}

export function useTenant(name: string): TenantView {
  const config = useStagedConfig();
  const liveName = presentName(config, 'vtn', name);
  const live = useLiveItem('tenants', liveName);
  const all = useLive('stations');
  const parts = useMemo(() => partsOf(config, name, live), [config, name, live]);
  return {
    tenant: useMemo(() => stagedObjects(config, '', 'vtn').find((each) => each.name === name), [config, name]),
    liveName,
    parts,
    attachments: useMemo(() => attachmentsOf(config, name, parts), [config, name, parts]),
    stations: useMemo(() => all.filter(({ vtn }) => vtn === liveName), [all, liveName]),
  };
}
