/** What `--demo` names, and the mark that keeps its data apart from all other. */
import { existsSync } from 'node:fs';
import { digestOf } from '../api/access/secrets.ts';
import type { Observing } from '../controller/controller.ts';
import { DEFAULT_NETWORK, type Demo, demoNetwork, fullNameOf, type Simulation } from '../simulator/index.ts';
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

/** What the command line names, with a demo's hosts and its collector. */
export function withSimulated(given: Observing | undefined, { observing }: Simulation): Observing | undefined {
  if (!observing) return given;
  const clash = given?.sflow ? '--sflow' : given?.capture && '--capture';
  if (clash) throw new Error(`This demo's hosts reach only a simulated address, so it takes no ${clash}.`);
  const twin = [...(given?.hosts?.keys() ?? [])].find((name) => observing.hosts?.has(name));
  if (twin) throw new Error(`--ovs names ${twin}, which is one of this demo's hosts.`);
  return { ...given, ...observing, hosts: new Map([...(observing.hosts ?? []), ...(given?.hosts ?? [])]) };
}
