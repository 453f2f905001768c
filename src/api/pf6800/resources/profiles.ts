/** 8.1 and 8.2: policing profiles and their entries. */
import type { Attributes } from '../../../config/schema.ts';
import { type Call, edit, type Resource } from '../call.ts';
import { collection, created, listed, update } from '../collections.ts';
import type { Element } from '../document.ts';
import { Field, type Fields, Form } from '../form.ts';
import { keyed, removal } from '../patterns.ts';
import { place } from '../places.ts';
import { decimal, group, guideName, MAX_32, name, numbered, oneOf } from '../values.ts';

export const RATE_NUMBER = numbered(1, 255);

const PROFILE = place(undefined, 'profile', 'prf_name', { list: 'policing/profiles', newName: guideName(32) });
const RATE = place(PROFILE, 'rate', 'seqnum', { list: 'profileentries', name: RATE_NUMBER });

function colourFields(colour: string): Fields {
  const short = `${colour[0]}a`;
  return {
    [`${colour}action`]: {
      [`${colour}_action`]: new Field(`${colour}.action`, oneOf('pass', 'drop', 'penalty')),
      [`${short}_priority`]: new Field(`${colour}.priority`, decimal(0, 7)),
      [`${short}_dscp`]: new Field(`${colour}.dscp`, decimal(0, 63)),
      [`${short}_drop_precedence`]: new Field(`${colour}.precedence`, decimal(1, 3)),
    },
  };
}

const amounts = ['cir', 'cbs', 'pir', 'pbs'].map((amount) => [amount, new Field(amount, decimal(1, MAX_32))]);

const tworatethreecolor: Fields = {
  meter: { rateunit: new Field('unit', oneOf('kbps', 'pps')), ...Object.fromEntries(amounts) },
  ...colourFields('green'),
  ...colourFields('yellow'),
  ...colourFields('red'),
};

const FORM = new Form({ fl_name: new Field('flowlist', name), tworatethreecolor });

/** An entry where its profile is applied, which is shown without its flow list. */
export const APPLIED = new Form({ tworatethreecolor });

export async function profileName(call: Call): Promise<string> {
  return (await call.body('policing', { profile: group({ prf_name: name }) })).profile.prf_name;
}

const entry = (seqnum: string, rate: Attributes<'rate'>): Element => ({ seqnum, ...FORM.show(rate) });

export const PROFILES: Resource[] = [
  {
    uri: PROFILE.listUri,
    GET: (call) => ({ policing: { profiles: keyed(PROFILE.key, listed(call, PROFILE).keys()) } }),
    POST: async (call) => call.land(edit('add', `profile:${await profileName(call)}`, {})),
  },
  {
    uri: PROFILE.uri,
    GET(call) {
      const profileentries = Array.from(listed(call, RATE), (one) => entry(...one));
      return { policing: { profile: { prf_name: call.name(PROFILE), profileentries } } };
    },
    DELETE: removal(PROFILE),
  },
  ...collection({
    place: RATE,
    root: 'profileentry',
    attributes: (call) => created(call, 'profileentry', FORM),
    show: (call, rate) => ({ profileentry: entry(call.name(RATE), rate) }),
    writes: { PUT: (call) => update(call, RATE, 'profileentry', FORM) },
  }),
];
