/** A switch's errors, by name and in words. */
import { EXPERIMENTER } from '../fields.ts';
import type { MessageOf } from '../messages.ts';
import type { Version } from '../model.ts';
import { ERRORS } from './error-table.ts';
import { EXPERIMENTER_ERROR } from './session.ts';

type Numbers = Pick<MessageOf<'error'>, 'errorType' | 'code' | 'experimenter'>;

const VENDORS: Record<string, number> = { nx: EXPERIMENTER.nicira, onf: EXPERIMENTER.onf };

/** The specifications' names for errors that Open vSwitch, and so the table, calls otherwise. */
const SYNONYMS: Record<string, string> = {
  OFPBRC_BAD_MULTIPART: 'OFPBRC_BAD_STAT',
  OFPBRC_BAD_EXPERIMENTER: 'OFPBRC_BAD_VENDOR',
  OFPBRC_BAD_EXP_TYPE: 'OFPBRC_BAD_SUBTYPE',
  OFPBRC_IS_SLAVE: 'OFPBRC_IS_SECONDARY',
  OFPBAC_BAD_EXPERIMENTER: 'OFPBAC_BAD_VENDOR',
  OFPBAC_BAD_EXP_TYPE: 'OFPBAC_BAD_VENDOR_TYPE',
  OFPFMFC_ALL_TABLES_FULL: 'OFPFMFC_TABLE_FULL',
};

function numbersOf(version: Version, name: string): Numbers | undefined {
  const eras = ERRORS[name]?.[0].split(' ') ?? [];
  const era = eras.findLast((text) => Number(text[2]) < version) ?? '';
  const [, vendor = '', first, second] = /=(nx|onf)?(\d+)(?:\.(\d+))?$/.exec(era) ?? [];
  if (first === undefined) return undefined;
  const experimenter = VENDORS[vendor];
  if (second === undefined) return { errorType: EXPERIMENTER_ERROR, code: Number(first), experimenter };
  return { errorType: Number(first), code: Number(second), ...(experimenter && { experimenter }) };
}

/** Such as `OFPFMFC_TABLE_FULL`; the bare numbers for an error that Weft does not know. */
export function errorName(version: Version, error: Numbers): string {
  const known = Object.keys(ERRORS).find((name) => {
    const numbers = numbersOf(version, name);
    return (
      numbers?.errorType === error.errorType &&
      numbers.code === error.code &&
      numbers.experimenter === error.experimenter
    );
  });
  const vendor = error.experimenter === undefined ? '' : `vendor 0x${error.experimenter.toString(16)}, `;
  return known ?? `${vendor}type ${error.errorType}, code ${error.code}`;
}

/** Such as "the flow table is full (OFPFMFC_TABLE_FULL)". */
export function explainError(version: Version, error: Numbers): string {
  const name = errorName(version, error);
  return `${ERRORS[name]?.[1] ?? 'the switch reported an error that Weft does not know'} (${name})`;
}

/** An error by its symbolic name. One that the version has no number for becomes Nicira's "unencodable error". */
export function errorMessage(version: Version, name: string, data: Uint8Array): MessageOf<'error'> {
  const primary = SYNONYMS[name] ?? name;
  const numbers = numbersOf(version, primary) ?? numbersOf(version, 'NXBRC_UNENCODABLE_ERROR');
  if (!numbers || !Object.hasOwn(ERRORS, primary)) throw new RangeError(`No OpenFlow error is called ${name}`);
  return { type: 'error', ...numbers, data };
}
