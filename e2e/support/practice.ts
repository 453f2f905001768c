/** The OVN of the tutorial "Find why a packet is dropped", and what a shell needs to work with it. */
import { writeFileSync } from 'node:fs';
import { OvnNetwork } from './observed-networks.ts';
import { sampleByHand } from './sflow.ts';

export interface Practice {
  readonly network: OvnNetwork;
  readonly env: Record<string, string>;
}

/** Both integration bridges send a sample of every packet to `$COLLECTOR`. */
export async function startPractice(): Promise<Practice> {
  const network = await OvnNetwork.start();
  const { folder, hosts, ownAddress } = network.underlay;
  const collector = `${ownAddress}:6343`;
  for (const { lab } of hosts) await sampleByHand(lab, [collector], ['sampling=1', 'polling=1'], ['br-int']);
  const cases = network.vms.map(({ name, host }) => {
    const namespace = network.underlay.host(host).lab.ovs.namespaces.ofStation(name);
    return `${name}) exec ip netns exec ${namespace} "$@";;`;
  });
  const on = ['#!/bin/sh', 'vm=$1; shift', 'case $vm in', ...cases, 'esac', 'echo "There is no VM $vm" >&2; exit 1'];
  writeFileSync(folder.file('on'), `${on.join('\n')}\n`, { mode: 0o755 });
  const env = {
    PATH: `${folder.path}:${process.env.PATH}`,
    ...Object.fromEntries(hosts.map(({ name, socket }) => [name.toUpperCase(), socket])),
    OVN_NB_DB: network.northbound,
    OVN_SB_DB: network.southbound,
    COLLECTOR: collector,
    WEFT_DATA: folder.file('weft'),
  };
  return { network, env };
}
