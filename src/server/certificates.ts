/** Keys and certificates from PEM files. */
import { createPrivateKey, X509Certificate } from 'node:crypto';
import { readFile, stat } from 'node:fs/promises';
import { createSecureContext } from 'node:tls';
import { messageOf } from '../runtime/log.ts';
import { explaining } from './system-errors.ts';

const MAX_PEM_BYTES = 1 << 20;

export interface CertificateFiles {
  readonly key: string;
  readonly certificate: string;
  /** The authority that must have signed the peer's certificate. */
  readonly ca?: string;
}

/** As `node:tls` takes them. */
export interface Identity {
  readonly key: Buffer;
  readonly cert: Buffer;
  readonly ca?: Buffer;
}

/** Open vSwitch's certificates name no host: the authority's signature is the whole proof. */
export const ANY_NAME = { checkServerIdentity: (): undefined => undefined };
export const SIGNED_CLIENTS = { requestCert: true, rejectUnauthorized: true, handshakeTimeout: 5000 };

export async function readIdentity(files: CertificateFiles): Promise<Identity> {
  const certificate = (pem: Buffer): X509Certificate => new X509Certificate(pem);
  const [key, privateKey] = await readPem(files.key, 'a private key without a passphrase', createPrivateKey);
  const [cert, own] = await readPem(files.certificate, 'a certificate', certificate);
  if (!own.checkPrivateKey(privateKey)) throw new Error(`${files.key}: it is not the key of ${files.certificate}`);
  const [ca] = files.ca === undefined ? [] : await readPem(files.ca, 'a certificate', certificate);
  await explaining(files.certificate, async () => checkUsable({ key, cert, ca }));
  return { key, cert, ca };
}

/** OpenSSL may still refuse them, as for a short key or a weak digest, and would name no file. */
function checkUsable(identity: Identity): void {
  try {
    createSecureContext(identity);
  } catch (error) {
    throw new Error(`TLS cannot use it (${messageOf(error).split(':').at(-1)})`);
  }
}

function readPem<T>(path: string, what: string, parse: (pem: Buffer) => T): Promise<[Buffer, T]> {
  return explaining(path, async () => {
    const file = await stat(path);
    if (!file.isFile() || file.size === 0 || file.size > MAX_PEM_BYTES) throw new Error('it is not a PEM file');
    const pem = await readFile(path);
    try {
      if (pem.includes('-----BEGIN ')) return [pem, parse(pem)];
    } catch {
      // OpenSSL's own reason would not help anyone.
    }
    throw new Error(`it is not a PEM file with ${what}`);
  });
}
