/** Follows a page of the manual as its reader would: types each command of its `console` blocks, and checks the answer. */
import assert from 'node:assert/strict';
import { readFileSync } from 'node:fs';
import { resolve } from 'node:path';
import type { IdlePorts, Switch } from '../../src/api/v1/contract/network.ts';
import { eventually } from './eventually.ts';
import type { MininetMachine, Terminal } from './mininet.ts';

/** What a reader does in the browser. */
export interface Browsing {
  /** At "Press **Button**." */
  press?(button: string): Promise<void>;
  /** At each picture, which is named by its file. */
  look?(picture: string): Promise<void>;
}

const STEP = /^```console\n(?<block>[^`]*)^```|^Press \*\*(?<button>.+?)\*\*|^!\[.*\/(?<picture>[\w-]+\.png)\)/gm;

export class MininetReader {
  /** Each command that has been typed. */
  readonly typed: string[] = [];
  /** Of the user `admin`. */
  password = '';
  private weft?: Terminal;
  private mininet?: Terminal;

  constructor(readonly machine: MininetMachine) {}

  async follow(page: string, { press, look }: Browsing = {}): Promise<void> {
    for (const { groups = {} } of readFileSync(resolve(import.meta.dirname, '../..', page), 'utf8').matchAll(STEP)) {
      if (groups.button) await press?.(groups.button);
      if (groups.picture) await look?.(groups.picture);
      for (const exchange of groups.block?.split(/^(?=\$ |mininet> )/m) ?? []) {
        const [command = '', ...promised] = exchange.trim().split('\n');
        const answer = await this.type(command);
        for (const line of promised) assert.match(answer, patternOf(line), `${command} printed:\n${answer}`);
      }
    }
  }

  /** A line with its prompt, `$` or `mininet>`. It resolves with the answer, when a person could type the next. */
  async type(line: string): Promise<string> {
    const command = line.slice(line.indexOf(' ') + 1);
    this.typed.push(command);
    if (line.startsWith('$')) return command.startsWith('sudo mn ') ? this.startMininet(command) : this.serve(command);
    const { mininet } = this;
    assert(mininet, 'Mininet is not running');
    const answer = await mininet.type(command);
    const [, server] = /^(\w+) .*&$/.exec(command) ?? [];
    if (server) await eventually(async () => (await mininet.type(`${server} ss -ltn`)).includes('LISTEN'));
    return answer;
  }

  async stopWeft(): Promise<void> {
    if (this.weft) await this.machine.interrupt(this.weft);
  }

  /** As `admin`, below `/api/v1`. With a body it is a POST. */
  async api<T>(path: string, body?: object): Promise<T> {
    const headers = { authorization: `Basic ${btoa(`admin:${this.password}`)}`, 'content-type': 'application/json' };
    const sending = body && { method: 'POST', body: JSON.stringify(body) };
    const response = await fetch(`${this.machine.url}/api/v1${path}`, { headers, ...sending });
    assert(response.ok, `${path}: ${response.status}`);
    return response.json();
  }

  /** Until Weft has this many switches, and has looked behind all their ports. */
  async switchesReady(count: number): Promise<void> {
    await eventually(async () => {
      const up = (await this.api<Switch[]>('/switches')).filter(({ state }) => state === 'up');
      const { held } = await this.api<IdlePorts>('/idle-ports');
      return up.length === count && held.first.every((port) => port.held.reason !== 'new');
    });
  }

  private async serve(command: string): Promise<string> {
    this.weft = this.machine.open(command);
    const banner = await this.weft.prints('Weft is ready');
    this.password = /with password (\S+)/.exec(banner)?.[1] ?? this.password;
    return banner;
  }

  private async startMininet(command: string): Promise<string> {
    this.mininet = this.machine.open(command);
    const printed = await this.mininet.prints('mininet> ');
    await this.switchesReady(Number(/Starting (\d+) switches/.exec(printed)?.[1]));
    return printed;
  }
}

/** In the manual, "…" stands for any text. */
function patternOf(line: string): RegExp {
  return new RegExp(line.replace(/[$()*+.?[\\\]^{|}]/g, '\\$&').replaceAll('…', '.*'));
}
