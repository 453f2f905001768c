import { type Fabric, layOut } from './layOut.ts';

self.onmessage = ({ data }: MessageEvent<Fabric>): void => self.postMessage(layOut(data));
