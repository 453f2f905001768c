/** Guards: statements about who reaches whom, which jobs must not break. */
import { z } from 'zod';
import { formatIpv6, formatMac, parseIpv6, parseMac } from '../openflow/addresses.ts';
import { formatProtocol, parseProtocol } from './services/protocols.ts';
import { description, ipv4Address, objectName, spelled } from './values.ts';

const stationAddress = spelled("a station's IP or MAC address", (text) => {
  const [mac, ipv6] = [parseMac(text), parseIpv6(text)];
  if (mac !== undefined) return formatMac(mac);
  return ipv6 === undefined ? ipv4Address.safeParse(text).data : formatIpv6(ipv6);
});

const traffic = z.string().transform((text, context) => {
  try {
    const words = text.trim().toLowerCase();
    return words === 'ping' ? 'ping' : formatProtocol(parseProtocol(words));
  } catch (error) {
    context.addIssue({ code: 'custom', message: (error as SyntaxError).message });
    return z.NEVER;
  }
});

export const guardAttributes = z.strictObject({
  description,
  /** The tenant of `from`; and of `to`, unless there is a `to_vtn`. */
  vtn: objectName,
  from: stationAddress,
  expect: z.enum(['reaches', 'never']),
  to_vtn: objectName.optional(),
  to: stationAddress,
  /** `ping`, or a protocol such as `tcp 443`. Without it, `reaches` means a ping and `never` means anything. */
  traffic: traffic.optional(),
});

export type Guard = z.output<typeof guardAttributes>;

/** `10.0.0.1 reaches 10.0.0.2 on tcp 443`. */
export function statementOf({ vtn, from, expect, to_vtn = vtn, to, traffic }: Guard): string {
  const [sender, receiver] = to_vtn === vtn ? [from, to] : [`${from} of ${vtn}`, `${to} of ${to_vtn}`];
  return `${sender} ${expect === 'never' ? 'never reaches' : 'reaches'} ${receiver}${traffic ? ` on ${traffic}` : ''}`;
}
