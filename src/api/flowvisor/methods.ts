/** Every method, under FlowVisor 1.4's name and under its camelCase one. */
import type { Method } from './call.ts';
import * as callbacks from './callbacks.ts';
import * as flowspace from './flowspace.ts';
import * as monitoring from './monitoring.ts';
import * as settings from './settings.ts';
import * as slices from './slices.ts';

const TABLE: readonly [Method, ...names: string[]][] = [
  [slices.listSlices, 'list-slices', 'getSliceList'],
  [slices.addSlice, 'add-slice', 'createSlice'],
  [slices.updateSlice, 'update-slice', 'updateSlice'],
  [slices.removeSlice, 'remove-slice', 'removeSlice'],
  [slices.updateSlicePassword, 'update-slice-password', 'updatePasswd'],
  [slices.updateAdminPassword, 'update-admin-password', 'updateAdminPasswd'],
  [slices.sliceInfo, 'list-slice-info', 'getSliceInfo'],
  [slices.sliceHealth, 'list-slice-health'],
  [slices.setDropPolicy, 'setDropPolicy'],
  [slices.sliceAttribute('drop-policy'), 'getDropPolicy'],
  [slices.setRecvLldp, 'setRecvLLDP'],
  [slices.sliceAttribute('recv-lldp'), 'getRecvLLDP'],

  [flowspace.listFlowspace, 'list-flowspace', 'getFlowSpace'],
  [flowspace.addFlowspace, 'add-flowspace', 'addFlowSpace'],
  [flowspace.updateFlowspace, 'update-flowspace', 'updateFlowSpace'],
  [flowspace.removeFlowspace, 'remove-flowspace', 'removeFlowSpace'],
  [flowspace.flowspaceStatus, 'list-fs-status'],

  [monitoring.sliceStats, 'list-slice-stats', 'getSliceStats'],
  [monitoring.listDatapaths, 'list-datapaths', 'getDatapaths'],
  [monitoring.datapathInfo, 'list-datapath-info', 'getDatapathInfo'],
  [monitoring.datapathStats, 'list-datapath-stats', 'getDatapathStats'],
  [monitoring.flowDatabase, 'list-datapath-flowdb', 'getDatapathFlowDB'],
  [monitoring.rewriteDatabase, 'list-datapath-flowrewritedb'],
  [monitoring.listLinks, 'list-links', 'getLinks'],
  [monitoring.health, 'list-fv-health'],

  [callbacks.registerCallback, 'register-event-callback', 'registerCallback'],
  [callbacks.unregisterCallback, 'unregister-event-callback', 'unregisterCallback'],
  [callbacks.listCallbacks, 'list-event-callbacks'],

  [settings.listVersion, 'list-version'],
  [settings.ping, 'ping'],
  [settings.saveConfig, 'save-config'],
  [settings.getConfig, 'get-config'],
  [settings.setConfig, 'set-config'],
  [settings.setFloodPermission, 'setFloodPerm'],
  [settings.getFloodPermission, 'getFloodPerm'],
  [settings.setter('log_facility', 'facility'), 'setLoggingFacility'],
  [settings.getter('log_facility'), 'getLoggingFacility'],
  [settings.setter('log_ident', 'ident'), 'setLoggingIdent'],
  [settings.getter('log_ident'), 'getLoggingIdent'],
  [settings.setter('track-flows', 'enabled'), 'setFlowTracking'],
  [settings.getter('track-flows'), 'getFlowTracking'],
  [settings.setter('stats-desc', 'enabled'), 'setStatsDescription'],
  [settings.getter('stats-desc'), 'getStatsDescription'],
];

export const METHODS: ReadonlyMap<string, Method> = new Map(
  TABLE.flatMap(([method, ...names]) => names.map((name) => [name, method] as const)),
);
