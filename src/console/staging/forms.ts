/** The forms that a staged item can open again. */
import type { ComponentType } from 'react';
import { WebhookDialog } from '../alarms/WebhookDialog.tsx';
import { GatewayDialog, RegionDialog } from '../domains/domainDialogs.tsx';
import { GuardDialog } from '../guards/GuardDialog.tsx';
import { HostDialog } from '../hosts/HostDialog.tsx';
import { FlowListDialog, MatchDialog } from '../policy/flowListDialogs.tsx';
import { ProfileDialog } from '../policy/Profiles.tsx';
import { EntryDialog, FilterDialog, PathMapDialog, RateDialog } from '../policy/ruleDialogs.tsx';
import * as services from '../services/serviceDialogs.tsx';
import { FlowspaceDialog } from '../slices/FlowspaceDialog.tsx';
import { SettingsDialog } from '../slices/SettingsDialog.tsx';
import { SliceDialog } from '../slices/SliceDialog.tsx';
import { BridgeDialog, VlanMapDialog } from '../tenants/forms/bridgeDialogs.tsx';
import { ExternalDialog } from '../tenants/forms/ExternalDialog.tsx';
import { LinkDialog } from '../tenants/forms/LinkDialog.tsx';
import { MonitorDialog, TargetDialog } from '../tenants/forms/monitorDialogs.tsx';
import { QuickNetworkDialog } from '../tenants/forms/QuickNetworkDialog.tsx';
import { InterfaceDialog, RouteDialog, RouterDialog } from '../tenants/forms/routerDialogs.tsx';
import { TenantDialog } from '../tenants/forms/TenantDialog.tsx';
import { TrunkDialog, TrunkGroupDialog } from '../trunks/trunkDialogs.tsx';
import type { Opening } from './reopening.ts';

/** That of a kind takes `DialogProps`, and `kind`. */
export const FORMS = {
  vtn: TenantDialog,
  vbridge: BridgeDialog,
  vlanmap: VlanMapDialog,
  vrouter: RouterDialog,
  interface: InterfaceDialog,
  route: RouteDialog,
  vexternal: ExternalDialog,
  vlink: LinkDialog,
  monitor: MonitorDialog,
  target: TargetDialog,
  flowlist: FlowListDialog,
  match: MatchDialog,
  filter: FilterDialog,
  safe_filter: FilterDialog,
  entry: EntryDialog,
  path_map: PathMapDialog,
  profile: ProfileDialog,
  rate: RateDialog,
  network: services.NetworkDialog,
  host: services.MachineDialog,
  group: services.GroupDialog,
  owner: services.OwnerDialog,
  router: services.RouterDialog,
  router6: services.RouterDialog,
  router_interface: services.InterfaceDialog,
  service: services.ServiceDialog,
  domain: RegionDialog,
  subdomain: RegionDialog,
  gateway: GatewayDialog,
  trunk: TrunkDialog,
  trunk_group: TrunkGroupDialog,
  slice: SliceDialog,
  flowspace: FlowspaceDialog,
  guard: GuardDialog,
  'service rule': services.ServiceRuleDialog,
  'slice settings': SettingsDialog,
  'quick network': QuickNetworkDialog,
  'webhook form': WebhookDialog,
  'host form': HostDialog,
} as Partial<Record<Opening['form'], unknown>> as Partial<Record<Opening['form'], ComponentType<object>>>;
