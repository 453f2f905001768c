/** What `--demo` names, and the mark that keeps its data apart from all other. */
import { existsSync } from 'node:fs';
import { digestOf } from '../api/access/secrets.ts';
import type { Sockets } from '../ovsdb/sockets.ts';
import type { Clock } from '../runtime/clock.ts';
import { DEFAULT_NETWORK, type Demo, demoNetwork, dialDemoGuest, fullNameOf } from '../simulator/index.ts';
import { UNKNOWN_FORMAT } from '../simulator/networks/formats.ts';
import { demoOfDrawing } from '../simulator/networks/miniedit/demo.ts';
import { demoOfGraph } from '../simulator/networks/scatter.ts';
import { withNetworkFile } from './network-file.ts';

export interface ChosenDemo {
  readonly demo: Demo;
  /** The mark on its data folder. */
  readonly use: string;
}

/** A known name wins over a file of that name, which `./NAME` still reaches. */
export async function chooseDemo(given = DEFAULT_NETWORK): Promise<ChosenDemo> {
  const name = fullNameOf(given);
  if (name !== undefined || !(/[./]/.test(given) || existsSync(given))) {
    return { demo: demoNetwork(given), use: name === DEFAULT_NETWORK ? 'demo' : `demo:${name}` };
  }
  return withNetworkFile(given, (file, notes) => {
    if (file.format === 'JSON') throw new Error(UNKNOWN_FORMAT);
    const [demo, content] =
      file.format === 'MiniEdit' ? [demoOfDrawing(file.network), file.network] : [demoOfGraph(file.graph), file.graph];
    // By what it says, so that the file may be renamed or saved anew.
    const use = `demo:${file.format} ${digestOf(JSON.stringify(content)).slice(0, 8)}`;
    return { demo: { ...demo, notes }, use };
  });
}

/** Whose a data folder with this mark is, in words. */
export function ownerOf(use = 'real'): string {
  return use === 'real' ? 'a real network' : `a demo (${use.slice('demo:'.length) || DEFAULT_NETWORK})`;
}

/** The demo's guest controller is reached in memory, and every other address as usual. */
export function withDemoGuest(real: Sockets, clock: Clock): Sockets {
  return {
    dial: async (endpoint) => dialDemoGuest(endpoint.target, clock) ?? real.dial(endpoint),
    listen: real.listen.bind(real),
    receive: real.receive.bind(real),
    ownAddressToward: real.ownAddressToward.bind(real),
    dialControl: real.dialControl?.bind(real),
  };
}
