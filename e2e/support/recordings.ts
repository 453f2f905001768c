/** The frames that a lab's dummy ports send. */
import { closeSync, fstatSync, openSync, readSync } from 'node:fs';
import { join } from 'node:path';
import type { Lab } from './lab.ts';

const PCAP = { fileHeader: 24, recordHeader: 16, lengthOffset: 8 };

export class Recordings {
  private readonly taken = new Map<string, number>();

  constructor(private readonly lab: Lab) {}

  async start(port: string): Promise<void> {
    await this.lab.vsctl('set', 'interface', port, `options:tx_pcap=${this.fileOf(port)}`);
  }

  /** What the port has sent since the last call. */
  take(port: string): Buffer[] {
    const [file, start] = [openSync(this.fileOf(port), 'r'), this.taken.get(port) ?? PCAP.fileHeader];
    const bytes = Buffer.alloc(Math.max(0, fstatSync(file).size - start));
    readSync(file, bytes, { position: start });
    closeSync(file);
    const frames: Buffer[] = [];
    let at = 0;
    while (at + PCAP.recordHeader <= bytes.length) {
      const end = at + PCAP.recordHeader + bytes.readUInt32LE(at + PCAP.lengthOffset);
      if (end > bytes.length) break;
      frames.push(bytes.subarray(at + PCAP.recordHeader, end));
      at = end;
    }
    this.taken.set(port, start + at);
    return frames;
  }

  private fileOf(port: string): string {
    return join(this.lab.folder, `${port}.pcap`);
  }
}
