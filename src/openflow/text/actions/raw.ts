/** Actions that are given as bytes. */
import type { Action } from '../../model.ts';
import { actionList } from '../../wire/actions.ts';
import { Reader } from '../../wire/reader.ts';
import { formatBytes, parseBytes } from '../numbers.ts';
import type { Token } from '../tokens.ts';

/** The header of NXAST_SAMPLE4, which stores and exports have as bytes if a Weft that lacked it wrote them. */
export const SAMPLE4_HEADER = 'ffff0028000023200033';
const SAMPLE4_BYTES = 40;

export function readRawAction(token: Token): Action {
  const bytes = parseBytes(token);
  const isSample = bytes.length === SAMPLE4_BYTES && formatBytes(bytes).startsWith(SAMPLE4_HEADER);
  const [sample] = isSample ? actionList.read(new Reader(bytes, 1)) : [];
  return sample ?? { type: 'unknown_action', bytes };
}
