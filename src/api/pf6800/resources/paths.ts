/** 7.11 to 7.14: path policies with their link weights, and the path maps of the network and of a VTN. */
import type { Attributes } from '../../../config/schema.ts';
import { readObject } from '../../../config/tree.ts';
import { type Call, edit, type Resource } from '../call.ts';
import { collection, created, listed, update } from '../collections.ts';
import type { Element } from '../document.ts';
import { check, Failure } from '../errors.ts';
import { Field, Form } from '../form.ts';
import { byPath, usesAt } from '../hits.ts';
import { type Place, place, SEQUENCE, VTN } from '../places.ts';
import { portAgrees } from '../port-filter.ts';
import { showDpid } from '../spelling.ts';
import { agrees, decimal, dpid, MAX_32, name, numbered, operation, portName } from '../values.ts';
import { matched, versionOf } from './flow-lists.ts';

type PathMap = Attributes<'path_map'>;
type Weights = Attributes<'path_policy'>['weights'];

/** The guide lets a request name more policies than can be created. */
const LAST_POLICY = 3;

const POLICY = place(undefined, 'path_policy', 'ppol_idx', {
  list: 'realnetwork/pathpolicies',
  name: numbered(1, 7),
  newName: numbered(1, LAST_POLICY),
});

const POLICIES: Resource[] = [
  ...collection({
    place: POLICY,
    root: 'pathpolicy',
    show: (call, { weights }) => ({ pathpolicy: { ppol_idx: call.name(POLICY), linkweights: linkWeights(weights) } }),
  }),
  {
    uri: `${POLICY.uri}/linkweights`,
    GET(call) {
      const { dp_id, port_name } = call.query({ dp_id: dpid.optional(), port_name: portName.optional() });
      const { weights } = call.existing(POLICY);
      return {
        linkweights: linkWeights(
          weights?.filter((one) => agrees(dp_id, one.switch) && portAgrees(call, port_name, one)),
        ),
      };
    },
    PUT: changeWeight,
  },
];

function linkWeights(weights: Weights = []): Element[] {
  return weights.map((one) => ({ dp_id: showDpid(one.switch), port_name: one.port, weight: one.weight }));
}

async function changeWeight(call: Call): Promise<void> {
  const fields = { op: operation, dp_id: dpid, port_name: portName, weight: decimal(1, MAX_32).optional() };
  const { op, dp_id, port_name, weight } = await call.body('linkweight', fields);
  check(op === 'delete' || weight, 'weight: it is required');
  await call.inTurn(async () => {
    const path = call.path(POLICY, 'weights');
    const { weights = [] } = call.existing(POLICY);
    const old = weights.filter((one) => one.switch === dp_id && portAgrees(call, port_name, one));
    const edits = [
      ...(old.length > 0 ? [edit('delete', path, old)] : []),
      ...(op === 'add' ? [edit('add', path, { switch: dp_id, port: port_name, weight })] : []),
    ];
    if (edits.length > 0) await call.land(...edits);
  });
}

const FORM = new Form(
  {
    fl_name: new Field('flowlist', name),
    ppol_idx: new Field('policy', decimal(0, 4)),
    ageout_time: new Field('ageout', decimal(0, 0xffff)),
  },
  {
    toConfig(map) {
      if (Number(map.policy) > LAST_POLICY) throw new Failure('missing', `there is no path_policy:${map.policy}`);
      return map;
    },
  },
);

function pathMaps(within: Place | undefined): Resource[] {
  const map = within ? 'pathmap' : 'realnetwork/pathmap';
  const entry = place(within, 'path_map', 'seqnum', { list: `${map}/pathmapentries`, name: SEQUENCE });
  const uri = `${within?.uri ?? ''}/${map}`;
  async function details(call: Call, entries: Iterable<[string, PathMap]>): Promise<Element[]> {
    const usesOf = byPath(await usesAt(call, within));
    return Array.from(entries, ([seqnum, { flowlist, policy }]) => ({
      seqnum,
      ...policyFields(policy),
      ...matched(call, flowlist, usesOf(call.path(within, `path_map:${seqnum}`))),
      linkweights: linkWeights(readObject(call.controller.config, '', 'path_policy', String(policy))?.weights),
    }));
  }
  return [
    {
      uri,
      GET: (call) => ({ pathmap: { pathmapentries: Array.from(listed(call, entry), (one) => brief(call, ...one)) } }),
    },
    {
      uri: `${uri}/detail`,
      GET: async (call) => ({ pathmap: { pathmapentries: await details(call, listed(call, entry)) } }),
    },
    ...collection({
      place: entry,
      root: 'pathmapentry',
      attributes: (call) => created(call, 'pathmapentry', FORM),
      show: (call, held) => ({ pathmapentry: brief(call, call.name(entry), held) }),
      detail: async (call, held) => ({ pathmapentry: (await details(call, [[call.name(entry), held]]))[0] }),
      writes: { PUT: (call) => update(call, entry, 'pathmapentry', FORM) },
    }),
  ];
}

function brief(call: Call, seqnum: string, { flowlist, policy }: PathMap): Element {
  return { seqnum, fl_name: flowlist, ip_version: flowlist ? versionOf(call, flowlist) : '-', ...policyFields(policy) };
}

function policyFields(policy: number | undefined): Element {
  return { ppol_idx: policy ?? '-', ppol_type: policy === undefined ? '-' : 'link-weights' };
}

export const PATHS: Resource[] = [...POLICIES, ...[undefined, VTN].flatMap(pathMaps)];
