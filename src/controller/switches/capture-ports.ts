/** The ports that a packet capture adds are no part of the network, so Weft does not take them among a switch's. */

export const CAPTURE_PREFIX = 'weftcap';

/** The prefix, the capture's ID and up to two letters: all within the 15 bytes that OpenFlow gives a name. */
const CAPTURE_NAME = new RegExp(`^${CAPTURE_PREFIX}[\\da-f]{6}[a-z]{0,2}$`);

export function isCaptureName(name: string): boolean {
  return CAPTURE_NAME.test(name);
}
