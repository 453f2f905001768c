/** The change that the tour makes: a tenant for two spare hosts. It goes through the tray like any other. */
import { useMutation } from '@tanstack/react-query';
import type { DemoState } from '../../api/v1/contract/demo.ts';
import { pathWithOrigin } from '../../config/origins.ts';
import { type ConfigReader, readObject } from '../../config/tree.ts';
import { api, postJob } from '../api/client.ts';
import { useConfig } from '../live/useConfig.ts';
import { useLiveItem, useRevision } from '../live/useLive.ts';
import { type Staged, useTray } from '../tray/useTray.ts';

const DESCRIPTION = 'Made by the guided tour';
const LABELS = {
  add: "Add the tour's tenant",
  revert: "Revert the job that added the tour's tenant",
  delete: "Delete the tour's tenant",
};

/** What outlasts a reload. */
export interface TourProgress {
  readonly step: number;
  /** The name that its tenant began with. */
  readonly tenant?: string;
  /** The revision that added the tenant. */
  readonly addedIn?: number;
}

export interface TourChange {
  /** The tenant's name, while it is in config. */
  readonly landed: string | undefined;
  /** The revision that last wrote the tenant itself. */
  readonly writtenIn: number | undefined;
  /** What the tray holds of the tour's. */
  readonly staged: keyof typeof LABELS | undefined;
  readonly error: Error | null;
  stage(what: 'add' | 'revert'): void;
  /** Takes the tour's edits out of the tray and its tenant out of config. */
  tidy(then: () => void): void;
}

/** A name that is free, or that of a tenant which an earlier tour left. A user's own tenant is never the tour's. */
export function tourTenant(config: ConfigReader): string {
  for (let count = 1; ; count++) {
    const name = count === 1 ? 'tour' : `tour${count}`;
    const tenant = readObject(config, '', 'vtn', name);
    if (tenant ? tenant.description === DESCRIPTION : !pathWithOrigin(config, `vtn:${name}`)) return name;
  }
}

function addition(path: string, hosts: DemoState['hosts'], base: number | undefined): Staged {
  const ports = hosts.flatMap(({ name, dpid, portName }) => {
    const node = name.replace('-', '');
    return [
      [`vexternal:${node}`, { switch: dpid, port: portName }],
      [`vlink:${node}`, { vbridge: 'lan', node }],
    ];
  });
  const value = { description: DESCRIPTION, 'vbridge:lan': {}, ...Object.fromEntries(ports) };
  return { label: LABELS.add, edits: [{ method: 'add', params: { path, value, base } }] };
}

/** A revert takes back one job. It removes the tenant only if no other job has changed that since. */
async function removal(path: string, addedIn: number | undefined, base: number | undefined): Promise<Staged> {
  const [last] = await api('GET /revisions', { query: { path, limit: 1 } });
  return last && last.revision === addedIn
    ? { label: LABELS.revert, edits: [], wholesale: { method: 'revert', params: { job: last.id, base } } }
    : { label: LABELS.delete, edits: [{ method: 'delete', params: { path, base } }] };
}

export function useTourChange(hosts: DemoState['hosts'], { tenant, addedIn }: TourProgress): TourChange {
  const tray = useTray();
  const revision = useRevision();
  const path = pathWithOrigin(useConfig(), `vtn:${tenant}`);
  const own = tray.items.filter(({ label }) => Object.values(LABELS).includes(label));
  const staging = useMutation({
    mutationFn: async (what: 'add' | 'revert') => {
      if (own.length === 0 && what === 'add') tray.stage(addition(`vtn:${tenant}`, hosts, revision));
      else if (own.length === 0 && path) tray.stage(await removal(path, addedIn, revision));
      tray.open();
    },
  });
  const tidying = useMutation({
    mutationFn: async () => {
      tray.remove(...own.flatMap(({ id, job }) => (job ? [] : id)));
      if (!path) return;
      const { message } = await postJob({ method: 'delete', params: { path }, crq: 'Leave the guided tour' }, true);
      if (message) throw new Error(`Its tenant stays if you close the tour again: ${message}`);
    },
  });
  return {
    landed: path?.slice('vtn:'.length),
    writtenIn: useLiveItem('config', path)?.revision,
    staged: (['add', 'revert', 'delete'] as const).find((what) => own.some(({ label }) => label === LABELS[what])),
    error: tidying.error ?? staging.error,
    stage: staging.mutate,
    tidy(then) {
      if (tidying.isError) then();
      else if (!tidying.isPending) tidying.mutate(undefined, { onSuccess: then });
    },
  };
}
