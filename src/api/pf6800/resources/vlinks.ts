/** 4.11: vLinks. The first node of each is its vBridge. */
import type { Call, Resource } from '../call.ts';
import type { Element } from '../document.ts';
import { named } from '../errors.ts';
import { farEnd, statisticsOf, tenantOf, type VLink, vlinksOf } from '../graph.ts';
import { linkTraffic } from '../link-traffic.ts';
import { objects } from '../patterns.ts';
import { VLINK } from '../places.ts';
import { upOrDown } from '../spelling.ts';
import { name } from '../values.ts';

const FIELDS = { vbr_name: name, if_name: name, vtnnode_name: name, vtnnode_if_name: name };

export const VLINKS: Resource[] = objects({
  place: VLINK,
  namePrefix: 'VLink_WA_',
  list: (call) => ({ vlinks: vlinksOf(tenantOf(call)).map((link) => ({ vlk_name: link.name })) }),
  show: (call) => ends(linkAt(call)),
  async detail(call) {
    const link = linkAt(call);
    const end = farEnd(tenantOf(call), link);
    const counted = linkTraffic(await statisticsOf(call), end);
    return {
      status: upOrDown(!link.fault),
      ...ends(link),
      statistics: { vnode1tovnode2: counted.fromBridge, vnode2tovnode1: counted.toBridge },
    };
  },
  async attributes(call) {
    const { vbr_name, if_name, vtnnode_name, vtnnode_if_name } = await call.body('vlink', FIELDS);
    return { vbridge: vbr_name, interface: if_name, node: vtnnode_name, node_interface: vtnnode_if_name };
  },
});

function linkAt(call: Call): VLink {
  return named(vlinksOf(tenantOf(call)), call.key(VLINK.key), 'vlink');
}

function ends(link: VLink): Element {
  return {
    vnode1name: link.vbridge,
    interface1name: link.interface,
    vnode2name: link.node,
    interface2name: link.node_interface,
  };
}
