/** Bridges, cables and stations. Each method makes the devices, and returns the `ovs-vsctl` commands that use them. */
import { type LabFolder, quoted } from './folder.ts';
import type { Namespaces } from './namespaces.ts';

/** `dummy` needs no devices and no root. `netdev` carries real packets, and its switches live in a namespace. */
export type Datapath = 'dummy' | 'netdev';

/** Cables are in this group of devices, so that one command removes them all. */
export const CABLE_GROUP = 87;

/** Linux's limit, which bridges and ports share. */
export const LONGEST_DEVICE_NAME = 15;

export interface Place {
  readonly bridge: string;
  readonly port: number;
}

export interface StationSettings {
  readonly name: string;
  /** With its prefix length. */
  readonly address: string;
  readonly mac?: string;
  readonly vlan?: number;
  readonly gateway?: string;
}

export function deviceName({ bridge, port }: Place): string {
  return `${bridge}p${port}`;
}

function addPort(place: Place, ...settings: string[]): string[] {
  const name = deviceName(place);
  const number = `ofport_request=${place.port}`;
  return ['--', 'add-port', place.bridge, name, '--', 'set', 'interface', name, number, ...settings];
}

function addAddress(address: string, vlan: number | undefined): string[] {
  if (!vlan) return [`address add ${address} dev eth0`];
  return [`link add link eth0 name eth0.${vlan} up type vlan id ${vlan}`, `address add ${address} dev eth0.${vlan}`];
}

export class Wiring {
  constructor(
    private readonly folder: LabFolder,
    private readonly namespaces: Namespaces,
    private readonly datapath: Datapath,
  ) {}

  bridge(name: string, dpid: string, ...more: string[]): string[] {
    const settings = [
      `datapath_type=${this.datapath}`,
      'fail_mode=secure',
      'other-config:disable-in-band=true',
      `other-config:datapath-id=${dpid}`,
    ];
    return ['--', 'add-br', name, '--', 'set', 'bridge', name, ...settings, ...more];
  }

  dummyPort(place: Place): string[] {
    return addPort(place, 'type=dummy');
  }

  /** A dummy cable is up soonest if its first end, which listens, is added before its second. */
  async cable(a: Place, b: Place): Promise<[string[], string[]]> {
    const [first, second] = [deviceName(a), deviceName(b)];
    if (this.datapath === 'dummy') {
      const path = this.folder.file(`${first}.cable`);
      return [
        addPort(a, 'type=dummy', `options:pstream=${quoted(`punix:${path}`)}`),
        addPort(b, 'type=dummy', `options:stream=${quoted(`unix:${path}`)}`),
      ];
    }
    await this.namespaces.configure(this.namespaces.switches, [
      `link add name ${first} group ${CABLE_GROUP} type veth peer name ${second}`,
      `link set dev ${first} up`,
      `link set dev ${second} up`,
    ]);
    return [addPort(a), addPort(b)];
  }

  /** A namespace with its `eth0` on the port; in a dummy lab, only the port. */
  async station(place: Place, { name, address, mac, vlan, gateway }: StationSettings): Promise<string[]> {
    if (this.datapath === 'dummy') return this.dummyPort(place);
    const { namespaces } = this;
    const [namespace, device] = [namespaces.ofStation(name), deviceName(place)];
    await namespaces.add(namespace);
    await namespaces.configure(namespaces.switches, [
      `link add name ${device} group ${CABLE_GROUP} type veth peer name eth0 netns ${namespace}`,
      `link set dev ${device} up`,
    ]);
    // The userspace datapath forwards frames as they are, so checksums cannot be left to the device.
    await namespaces.run(namespace, 'ethtool', '-K', 'eth0', 'tx', 'off');
    await namespaces.configure(namespace, [
      `link set dev eth0 ${mac ? `address ${mac} ` : ''}up`,
      ...addAddress(address, vlan),
      ...(gateway ? [`route add default via ${gateway}`] : []),
    ]);
    return addPort(place);
  }

  /** One more address for a station, on a VLAN. */
  async vlanInterface(station: string, address: string, vlan: number): Promise<void> {
    if (this.datapath === 'dummy') return;
    await this.namespaces.configure(this.namespaces.ofStation(station), addAddress(address, vlan));
  }
}
