/** The config objects that URIs lead to, and the keys that name them. */
import { z } from 'zod';
import type { Kind } from '../../config/schema.ts';
import { LONGEST_NAME } from '../../config/values.ts';
import { dpid, guideName, ipv4, name, numbered } from './values.ts';

/** What each `{key}` in a URI may be; a place may allow less. Any other is a name. */
export function keySchema(key: string): z.ZodType<string> {
  return KEYS[key] ?? name;
}

export const SEQUENCE = numbered(1, 0xffff);

const KEYS: Readonly<Record<string, z.ZodType<string>>> = {
  dp_id: dpid,
  ipaddr: ipv4,
  vlanmap_id: z.string().regex(/^[\w.-]{1,64}-[\da-f]{4}$/i, 'expected <scope>-hhhh'),
  static_iproute_id: z.string().max(47),
  nmg_iproute_id: z.string().max(48 + LONGEST_NAME),
  seqnum: SEQUENCE,
};

export interface Place<K extends Kind = Kind> {
  readonly within?: Place;
  readonly kind: K;
  /** The field that holds its name, in URIs and in bodies. */
  readonly key: string;
  /** What it may be called in a URI, and when it is created. */
  readonly name: z.ZodType<string>;
  readonly newName: z.ZodType<string>;
  /** Such as `/vtns/{vtn_name}/vbridges`. */
  readonly listUri: string;
  /** Such as `/vtns/{vtn_name}/vbridges/{vbr_name}`. */
  readonly uri: string;
}

/** `list` is the rest of its list's URI, where that is not the plural of its kind. */
export function place<K extends Kind>(
  within: Place | undefined,
  kind: K,
  key: string,
  options: { readonly list?: string } & Partial<Pick<Place, 'name' | 'newName'>> = {},
): Place<K> {
  const { list = `${kind}s`, name: known = keySchema(key), newName = known === name ? guideName(31) : known } = options;
  const listUri = `${within?.uri ?? ''}/${list}`;
  return { within, kind, key, name: known, newName, listUri, uri: `${listUri}/{${key}}` };
}

export const VTN = place(undefined, 'vtn', 'vtn_name');
export const VBRIDGE = place(VTN, 'vbridge', 'vbr_name');
export const VROUTER = place(VTN, 'vrouter', 'vrt_name');
export const VEXTERNAL = place(VTN, 'vexternal', 'vex_name');
export const VLINK = place(VTN, 'vlink', 'vlk_name');
export const VBRIDGE_INTERFACE = place(VBRIDGE, 'interface', 'if_name');
export const VROUTER_INTERFACE = place(VROUTER, 'interface', 'if_name');
export const VEXTERNAL_INTERFACE = place(VEXTERNAL, 'interface', 'if_name');
