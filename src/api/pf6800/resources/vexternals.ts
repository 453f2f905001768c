/** 5.2 and 5.3: vExternals, each with one interface at most. */
import type { Call, Resource } from '../call.ts';
import type { Element } from '../document.ts';
import { type Interface, interfaceAt, nodeAt, statisticsOf } from '../graph.ts';
import { Attribute, keyed, objects } from '../patterns.ts';
import { VEXTERNAL, VEXTERNAL_INTERFACE } from '../places.ts';
import { upOrDown } from '../spelling.ts';
import { additionalInfo, operation } from '../values.ts';
import { INTERFACE_PREFIX, nodeList } from './nodes.ts';

const additional = new Attribute(VEXTERNAL, 'additional_info');

export const VEXTERNALS: Resource[] = [
  ...objects({
    place: VEXTERNAL,
    list: (call) => nodeList(call, VEXTERNAL),
    show: onlyInterface,
    async detail(call) {
      const { up, interfaces } = nodeAt(call, VEXTERNAL);
      return { status: upOrDown(up), interface: interfaces[0] ? await interfaceDetail(call, interfaces[0]) : {} };
    },
  }),
  ...objects({
    place: VEXTERNAL_INTERFACE,
    namePrefix: INTERFACE_PREFIX,
    list: onlyInterface,
    show: (call) => ({ if_name: interfaceAt(call, VEXTERNAL).name }),
    detail: (call) => interfaceDetail(call, interfaceAt(call, VEXTERNAL)),
  }),
  {
    uri: `${VEXTERNAL.uri}/additional_infos`,
    GET: (call) => ({ additionals: keyed('additional_info', additional.values(call)) }),
    async PUT(call) {
      const fields = { op: operation, additional_info: additionalInfo };
      const { op, additional_info } = await call.body('additional', fields);
      call.existing(VEXTERNAL);
      await (op === 'add' ? additional.add(call, additional_info) : additional.remove(call, additional_info));
    },
  },
];

function onlyInterface(call: Call): Element {
  return { interface: { if_name: nodeAt(call, VEXTERNAL).interfaces[0]?.name } };
}

async function interfaceDetail(call: Call, { name, up }: Interface): Promise<Element> {
  const { rx, tx } = (await statisticsOf(call)).get(call.key(VEXTERNAL.key)) ?? {};
  return {
    if_name: name,
    status: upOrDown(up),
    statistics: {
      rx_packets: rx?.all.packets,
      tx_packets: tx?.all.packets,
      rx_octets: rx?.all.bytes,
      tx_octets: tx?.all.bytes,
    },
  };
}
