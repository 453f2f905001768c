import { readFileSync } from 'node:fs';
import type { Lab } from './lab.ts';

interface Certificate {
  readonly key: string;
  readonly cert: string;
  /** What a client must trust. */
  readonly ca: Buffer;
  /** For `weft serve`. */
  readonly args: string[];
}

/** A self-signed one for 127.0.0.1, in the lab's folder. */
export async function makeCertificate(lab: Lab, bits = 2048): Promise<Certificate> {
  const [key, cert] = [`${lab.folder}/https-key.pem`, `${lab.folder}/https-cert.pem`];
  const how = `req -x509 -newkey rsa:${bits} -nodes -days 1 -subj /CN=weft -addext subjectAltName=IP:127.0.0.1`;
  await lab.run('openssl', [...how.split(' '), '-keyout', key, '-out', cert]);
  return { key, cert, ca: readFileSync(cert), args: ['--https-key', key, '--https-cert', cert] };
}
