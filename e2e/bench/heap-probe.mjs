// Loaded into a server under test: on SIGUSR2 it collects garbage and prints what is left.
import { setFlagsFromString } from 'node:v8';
import { runInNewContext } from 'node:vm';

setFlagsFromString('--expose-gc');
const collect = runInNewContext('gc');

process.on('SIGUSR2', () => {
  collect();
  collect();
  const { heapUsed, arrayBuffers } = process.memoryUsage();
  console.log(`heap after GC ${heapUsed + arrayBuffers}`);
});
