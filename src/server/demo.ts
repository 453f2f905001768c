/** What `--demo` names, and the mark that keeps its data apart from all other. */
import { existsSync } from 'node:fs';
import { digestOf } from '../api/access/secrets.ts';
import type { Sockets } from '../ovsdb/sockets.ts';
import type { Clock } from '../runtime/clock.ts';
import { messageOf } from '../runtime/log.ts';
import { DEFAULT_NETWORK, type Demo, demoNetwork, dialDemoGuest, fullNameOf } from '../simulator/index.ts';
import { parseGraphml } from '../simulator/networks/graphml.ts';
import { demoOfGraph } from '../simulator/networks/scatter.ts';
import { readNetworkFile } from './network-file.ts';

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
  const text = await readNetworkFile(given);
  try {
    const graph = parseGraphml(text);
    // By what it says, so that the file may be renamed or saved anew.
    return { demo: demoOfGraph(graph), use: `demo:GraphML ${digestOf(JSON.stringify(graph)).slice(0, 8)}` };
  } catch (error) {
    throw new Error(`${given}: ${messageOf(error)}`);
  }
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
    dialControl: real.dialControl?.bind(real),
  };
}
