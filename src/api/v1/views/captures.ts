import type { Capture } from '../../../controller/captures/capture.ts';
import type { CapturedFrame } from '../../../controller/captures/recording.ts';
import { dissect } from '../../../packet/dissect.ts';
import type { CapturedPacket, Capture as CaptureView } from '../contract/captures.ts';

export function captureView(capture: Capture, lingers: boolean): CaptureView {
  const { mark, source, order, recording, state, reason, startedAt, endedAt, lost, notes } = capture;
  const { user, filter, seconds, packets, bytes, snapLength } = order;
  const { dpid, port, name: portName } = source.port;
  return {
    ...{ id: mark.id, title: source.title, user, host: source.host.name },
    ...{ at: { dpid, port, portName }, station: source.station?.key },
    ...{ filter, directions: [...capture.directions], bounds: { seconds, packets, bytes, snapLength } },
    ...{ state, reason, startedAt, endedAt, route: capture.route?.name },
    ...{ packets: recording.frames.length, bytes: recording.bytes, seen: recording.seen, lost, notes, lingers },
  };
}

export function packetView({ at, direction, length, bytes }: CapturedFrame, number: number): CapturedPacket {
  const { source, destination, protocol, summary } = dissect(bytes);
  return { number, at, direction, length, source, destination, protocol, summary };
}

/** Of letters and digits alone, whatever the station is called. */
export function fileName({ source, mark }: Capture): string {
  const words = source.title.match(/[A-Za-z\d]+/g) ?? [];
  return `${['capture', words.join('-').slice(0, 60), mark.id].filter(Boolean).join('-')}.pcap`;
}
