/** Stands between Weft and a bridge, and spoils the connection when a test says so. */
import { once } from 'node:events';
import { connect, createServer, type Socket } from 'node:net';
import { Framer } from '../../src/openflow/wire/index.ts';

export type Mishap = 'drop' | 'stall' | 'garbage';

/** Flow-mod, group-mod, bundle control and bundle add. */
const CHANGES = [14, 15, 33, 34];
const PACKET_IN = 10;

export class Meddler {
  /** The last one that the bridge sent. */
  packetIn?: Uint8Array;
  private readonly server = createServer((near) => this.join(near));
  private ends?: { near: Socket; far: Socket };
  private ambush?: { after: number; spring(): void };

  private constructor(
    readonly target: string,
    private readonly bridge: string,
  ) {}

  /** `bridge` is a `unix:` target. */
  static async start(bridge: string): Promise<Meddler> {
    const meddler = new Meddler(`${bridge}.m`, bridge);
    await once(meddler.server.listen(meddler.target.slice('unix:'.length)), 'listening');
    return meddler;
  }

  /** Resolves once Weft has sent that many more changes, and the mishap has happened in place of the last. */
  after(changes: number, mishap: Mishap, noise: Uint8Array): Promise<void> {
    return new Promise((resolve) => {
      const spring = () => {
        if (mishap === 'drop') this.hangUp();
        else if (mishap === 'garbage') this.toWeft(noise);
        else for (const socket of Object.values(this.ends ?? {})) socket.pause();
        resolve();
      };
      this.ambush = { after: changes, spring };
    });
  }

  resume(): void {
    for (const socket of Object.values(this.ends ?? {})) socket.resume();
  }

  toWeft(bytes: Uint8Array): void {
    this.ends?.near.write(bytes);
  }

  hangUp(): void {
    for (const socket of Object.values(this.ends ?? {})) socket.destroy();
  }

  stop(): void {
    this.hangUp();
    this.server.close();
  }

  private join(near: Socket): void {
    this.hangUp();
    const far = connect(this.bridge.slice('unix:'.length));
    const [down, up] = [new Framer(), new Framer()];
    this.ends = { near, far };
    for (const socket of [near, far])
      socket.on('error', () => {}).on('close', () => [near, far].map((one) => one.destroy()));
    near.on('data', (bytes) => {
      for (const frame of down.push(bytes)) {
        const { ambush } = this;
        if (ambush && CHANGES.includes(frame[1] ?? 0) && --ambush.after === 0) {
          this.ambush = undefined;
          ambush.spring();
        }
        if (!far.destroyed) far.write(new Uint8Array(frame));
      }
    });
    // Whole messages only, so that what a test puts in comes between two of them.
    far.on('data', (bytes) => {
      const frames = up.push(bytes).map((frame) => new Uint8Array(frame));
      this.packetIn = frames.findLast((frame) => frame[1] === PACKET_IN) ?? this.packetIn;
      near.write(Buffer.concat(frames));
    });
  }
}
