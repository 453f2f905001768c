import type { Controller } from '../../../controller/controller.ts';
import type { Collection, Items } from '../contract/events.ts';
import { domainViews, trunkGroupViews, trunkViews } from './domains.ts';
import { hostViews } from './hosts.ts';
import { linkViews, switchViews } from './physical.ts';
import { monitorViews } from './policy.ts';
import { guardViews } from './preview.ts';
import { sliceViews } from './slices.ts';
import { dataflowViews, stationViews } from './stations.ts';
import { tenantViews } from './tenants.ts';

interface View<Item> {
  list(controller: Controller): Item[];
  /** Numbers that change whenever the list may have. */
  dependsOn(controller: Controller): number[];
  /** Changes with news that must not wait. */
  urgent?(controller: Controller): unknown;
}

const configAndNetwork = ({ config, network }: Controller): number[] => [config.revision, network.version];
const configNetworkAndHosts = (controller: Controller): number[] => [
  ...configAndNetwork(controller),
  controller.hosts.version,
];
const networkAndStations = ({ network }: Controller): number[] => [network.version, network.stations.version];

export const VIEWS: { readonly [C in Collection]: View<Items[C]> } = {
  switches: { list: switchViews, dependsOn: configAndNetwork },
  links: { list: linkViews, dependsOn: configAndNetwork, urgent: ({ fabric }) => fabric.topology },
  stations: { list: stationViews, dependsOn: networkAndStations },
  dataflows: { list: dataflowViews, dependsOn: networkAndStations },
  domains: { list: domainViews, dependsOn: configAndNetwork },
  trunks: { list: trunkViews, dependsOn: configAndNetwork },
  trunkGroups: { list: trunkGroupViews, dependsOn: configAndNetwork },
  tenants: { list: tenantViews, dependsOn: configAndNetwork },
  alarms: {
    list: ({ alarms }) => alarms.current(),
    dependsOn: (controller) => [...configNetworkAndHosts(controller), controller.alarms.version],
  },
  monitors: { list: monitorViews, dependsOn: ({ config, monitors }) => [config.revision, monitors.version] },
  guards: { list: guardViews, dependsOn: ({ config, analyst }) => [config.revision, analyst.guards.version] },
  hosts: { list: hostViews, dependsOn: configNetworkAndHosts },
  // Guests add flows and fail to answer without a change of version, so it is also looked at each second.
  slices: { list: sliceViews, dependsOn: ({ slices, clock }) => [slices.version, Math.floor(clock.now() / 1000)] },
  jobs: { list: ({ jobs }) => jobs.recent(), dependsOn: ({ jobs }) => [jobs.version] },
};
