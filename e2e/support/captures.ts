/** Captures through the API, and what a host holds before and after one. */
import { execFileSync } from 'node:child_process';
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect } from 'vitest';
import type { Capture, CapturedPacket, CaptureRequest } from '../../src/api/v1/contract/captures.ts';
import { eventually, eventuallyPasses } from './eventually.ts';
import type { Lab } from './lab.ts';
import type { Weft } from './weft.ts';

export class RunCapture {
  private constructor(
    private readonly weft: Weft,
    readonly first: Capture,
    readonly path = `/api/v1/captures/${first.id}`,
  ) {}

  static ask(weft: Weft, request: CaptureRequest): Promise<Response> {
    return weft.fetch('/api/v1/captures', { method: 'POST', body: JSON.stringify(request) });
  }

  /** Once Weft has read the place from its host's database. */
  static async start(weft: Weft, request: CaptureRequest): Promise<RunCapture> {
    const place = Object.entries(request).filter(([key]) => ['station', 'switch', 'port'].includes(key));
    const query = new URLSearchParams(place.map(([key, value]) => [key, String(value)]));
    await eventuallyPasses(async () => expect(await weft.get(`/api/v1/captures/check?${query}`)).toEqual({}));
    const answer = await (await RunCapture.ask(weft, request)).json();
    expect(answer.error).toBeUndefined();
    return new RunCapture(weft, answer);
  }

  now = (): Promise<Capture> => this.weft.get(this.path);
  packets = (): Promise<CapturedPacket[]> => this.weft.get(`${this.path}/packets`);
  stop = async (): Promise<Capture> => (await this.weft.fetch(`${this.path}/stop`, { method: 'POST' })).json();

  /** Once it is over by itself, and its rows are gone. */
  over(): Promise<Capture> {
    return eventually(() => this.now().then((one) => (one.endedAt && !one.lingers ? one : undefined)));
  }

  /** Stops it once it has that many packets, and gives them all. */
  async stopAt(count: number): Promise<CapturedPacket[]> {
    await eventually(async () => (await this.now()).packets >= count);
    await this.stop();
    return this.packets();
  }

  /** These fields of each packet in its file, as tshark reads them. */
  async tshark(...fields: string[]): Promise<string[]> {
    const file = join(this.weft.data, 'capture.pcap');
    writeFileSync(file, new Uint8Array(await (await this.weft.fetch(`${this.path}/pcap`)).arrayBuffer()));
    const args = ['-n', '-r', file, '-T', 'fields', '-E', 'separator=/s', ...fields.flatMap((name) => ['-e', name])];
    return execFileSync('tshark', args, { encoding: 'utf8', stdio: 'pipe' }).trimEnd().split('\n');
  }
}

const SETTINGS = {
  Open_vSwitch: 'bridges,external_ids,other_config',
  Bridge: '_uuid,name,ports,mirrors,datapath_id,external_ids,other_config',
  Port: '_uuid,name,interfaces,tag,vlan_mode,external_ids',
  Interface: '_uuid,name,type,ofport,options,bfd,external_ids',
  Mirror: '_uuid,name,select_src_port,select_dst_port,output_port,external_ids',
};

/** Its rows, the flows of its bridges, and the ports of its datapath. */
export async function holdingsOf(lab: Lab): Promise<string[]> {
  const lists = Object.entries(SETTINGS).flatMap(([table, columns]) => ['--', `--columns=${columns}`, 'list', table]);
  const bridges = (await lab.vsctl('list-br')).trim().split('\n');
  const flows = await Promise.all(bridges.map((bridge) => lab.flows(bridge, 'OpenFlow15')));
  const texts = await Promise.all([lab.vsctl('--format=csv', ...lists), lab.appctl('dpif/show')]);
  const lines = texts.flatMap((text) => text.split('\n')).filter((line) => !line.includes('hit:'));
  return [...lines, ...flows.flat()].sort();
}
