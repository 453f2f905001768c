/** The file format of tcpdump, in big-endian order. See pcap-savefile(5). */
import { pack } from './bytes.ts';

const MAGIC = 0xa1b2_c3d4;
const LINK_ETHERNET = 1;
const FILE_HEADER = 24;
const RECORD_HEADER = 16;

export interface RecordedFrame {
  /** Milliseconds since 1970. */
  readonly at: number;
  /** Before it was cut to `bytes`. */
  readonly length: number;
  readonly bytes: Uint8Array;
}

export function pcapOf(frames: readonly RecordedFrame[], snapLength: number): Uint8Array<ArrayBuffer> {
  const file = new Uint8Array(frames.reduce((size, { bytes }) => size + RECORD_HEADER + bytes.length, FILE_HEADER));
  const view = new DataView(file.buffer);
  file.set(pack([MAGIC, 4], [2, 2], [4, 2], [0, 8], [snapLength, 4], [LINK_ETHERNET, 4]));
  let offset = FILE_HEADER;
  for (const { at, length, bytes } of frames) {
    for (const word of [Math.floor(at / 1000), (at % 1000) * 1000, bytes.length, length]) {
      view.setUint32(offset, word);
      offset += 4;
    }
    file.set(bytes, offset);
    offset += bytes.length;
  }
  return file;
}
