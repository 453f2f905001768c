import { bytesToHex } from '@noble/hashes/utils';
import { JobError } from '../../config/errors.ts';
import type { Capture } from '../../controller/captures/capture.ts';
import { originOf } from '../../controller/captures/origin.ts';
import { bridgeOf, type Subject, sourceOf } from '../../controller/captures/source.ts';
import type { Controller } from '../../controller/controller.ts';
import { dpidNamed } from '../../controller/plan/switch-names.ts';
import { TextError } from '../../openflow/text/index.ts';
import { dissect } from '../../packet/dissect.ts';
import { pcapOf } from '../../packet/pcap.ts';
import { note } from '../access/audit.ts';
import type { CaptureRequest, Capture as CaptureView } from './contract/captures.ts';
import { type Router, refuse } from './router.ts';
import { captureView, fileName, packetView } from './views/captures.ts';

const READ_ONLY = "Weft runs with --read-only, and a capture adds a mirror to a host's database.";

const recordOf = ({ mark, source, order }: Capture): string =>
  `capture ${mark.id} on ${source.title} of ${source.host.name}${order.filter && `, filter ${order.filter}`}`;

function refuseStart(error: unknown): never {
  if (error instanceof TextError) refuse(400, `filter: ${error.message}`);
  if (error instanceof JobError) refuse(error.failure === 'missing' ? 404 : 409, error.message);
  throw error;
}

export function addCaptureRoutes(router: Router, controller: Controller): void {
  const { captures, config, network } = controller;
  const view = (capture: Capture): CaptureView => captureView(capture, captures.lingers(capture));
  const captureAt = (id: string): Capture =>
    captures.get(id) ?? refuse(404, `There is no capture ${id}; Weft keeps only the latest, and none over a restart`);

  /** A capture needs only the database, so the bridge need not be a switch that Weft has dialled. */
  function dpidOf(name: string): string {
    const bridge = [...network.observed.bridges.values()].find(({ title }) => title === name);
    return dpidNamed(config, network, name) ?? bridge?.dpid ?? refuse(404, `switch: there is no switch '${name}'`);
  }

  function subjectOf({ station, switch: name, port }: CaptureRequest): Subject {
    if (station !== undefined && name === undefined && port === undefined) return { station };
    if (station === undefined && name !== undefined && port !== undefined) return { dpid: dpidOf(name), port };
    return refuse(400, 'Give either station, or switch and port');
  }

  router.add('GET /captures', () => captures.list().map(view));

  router.add('POST /captures', async ({ c, body }) => {
    const order = { ...body, filter: body.filter.trimEnd(), user: c.get('user').name };
    const capture = await captures.start(subjectOf(body), order, controller.limits.captures).catch(refuseStart);
    note(c, { detail: recordOf(capture) });
    return view(capture);
  });

  router.add('GET /captures/check', ({ query }) => {
    if (controller.readOnly) return { obstacle: READ_ONLY };
    try {
      if (query.switch !== undefined && query.port === undefined) {
        const ports = [...bridgeOf(controller, dpidOf(query.switch)).bridge.ports.values()];
        return { ports: ports.flatMap(({ port, name, mirrored }) => (mirrored ? [] : { port, name })) };
      }
      sourceOf(controller, subjectOf(query));
      return {};
    } catch (error) {
      if (error instanceof JobError) return { obstacle: error.message };
      throw error;
    }
  });

  router.add('GET /captures/{id}', ({ param }) => view(captureAt(param('id'))));

  router.add('POST /captures/{id}/stop', async ({ c, param }) => {
    const capture = captureAt(param('id'));
    await captures.end(capture, `It was stopped by ${c.get('user').name}.`);
    return view(capture);
  });

  router.add('DELETE /captures/{id}', ({ param }) => captures.forget(captureAt(param('id'))));

  router.add('GET /captures/{id}/packets', ({ param, query: { after, limit } }) =>
    captureAt(param('id'))
      .recording.frames.slice(after, after + limit)
      .map((frame, index) => packetView(frame, after + index + 1)),
  );

  router.add('GET /captures/{id}/packets/{number}', ({ c, param }) => {
    const [capture, number] = [captureAt(param('id')), Number(param('number'))];
    const frame = capture.recording.frames[number - 1] ?? refuse(404, `The capture has no packet ${param('number')}`);
    const { question, note: traceNote } = originOf(network, controller.analyst.present(), capture.source, frame);
    note(c, { action: 'read a captured packet', detail: `packet ${number} of ${recordOf(capture)}` });
    const layers = [...dissect(frame.bytes).layers];
    return { ...packetView(frame, number), layers, hex: bytesToHex(frame.bytes), trace: question, traceNote };
  });

  router.add('GET /captures/{id}/pcap', ({ c, param }) => {
    const capture = captureAt(param('id'));
    const { frames } = capture.recording;
    note(c, { action: 'download a capture', detail: `${frames.length} packets of ${recordOf(capture)}` });
    return c.body(pcapOf(frames, capture.order.snapLength), 200, {
      'Content-Type': 'application/vnd.tcpdump.pcap',
      'Content-Disposition': `attachment; filename="${fileName(capture)}"`,
    });
  });
}
