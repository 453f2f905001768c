/** What an OVN tenant has beyond a tenant's shape. */
import type { LogicalTenant } from '../../../../controller/ovn/model.ts';
import type { State } from '../../../state.ts';
import type { LogicalDetails } from '../../contract/ovn.ts';
import { faultOf, stationIdOf } from '../observed/tenants.ts';

export function logicalDetails(state: State, { datapaths, borders }: LogicalTenant): LogicalDetails {
  const { network, ovn } = state;
  const all = <List extends 'acls' | 'routes' | 'policies' | 'nat' | 'balancers'>(list: List): LogicalDetails[List] =>
    datapaths.flatMap((one) => one[list].map((item) => ({ on: one.name, ...item }))) as LogicalDetails[List];
  const ports = datapaths.flatMap((datapath) =>
    datapath.ports.map((port) => ({
      on: datapath.name,
      name: port.name,
      description: port.description,
      type: port.type || (datapath.kind === 'router' ? 'interface' : port.parent ? 'container' : 'vif'),
      mac: port.mac,
      addresses: port.addresses,
      security: port.security,
      chassis: port.hostname ?? port.chassis,
      station: network.observed.stations.byId.get(stationIdOf(port))?.id,
      peer: ovn.logical.peerOf(port)?.datapath.name,
      peerTenant: borders.get(port.name)?.tenant,
      fault: faultOf(state, datapath, port),
    })),
  );
  return {
    ports,
    acls: all('acls'),
    routes: all('routes'),
    policies: all('policies'),
    nat: all('nat'),
    balancers: all('balancers'),
  };
}
