/** The object at a config path: where the console shows it, and what an operator calls it. */
import { unescapeName } from '../../ovsdb/steps.ts';
import { urlOf, withQuery } from './urls.ts';

type Step = readonly [kind: string, name: string];

function stepsOf(path: string): Step[] {
  return path
    .replace(/,rules,(\d+)$/, ',rule:$1')
    .split(',')
    .map((step) => {
      const [kind = '', ...name] = step.split(':');
      return [kind, unescapeName(name.join(':'))];
    });
}

function urlInTenant(vtn: string, path: string): string {
  const steps = path.split(',').slice(1);
  const [node, last = ''] = [steps[0], steps.at(-1)];
  const rules = (list: readonly string[], row?: string): string =>
    withQuery(urlOf.tenant(vtn), { select: `rules:${list.join()}`, ...(row && { row }) });
  if (last === 'enforce_services') return '/services';
  if (last.startsWith('entry:')) return rules(steps.slice(0, -1), path);
  if (last.startsWith('path_map:')) return rules(['path_map'], path);
  if (/^(policing$|filter:|safe_filter:)/.test(last)) return rules(steps);
  if (node?.startsWith('vrouter:')) return withQuery(urlOf.tenant(vtn), { select: node, tab: 'routes' });
  return urlOf.tenant(vtn, node);
}

/** What a bridge holds, other than a port, is in the bridge's details. */
function urlOnHost(host: string, steps: readonly Step[]): string {
  const shown = steps.findLast(([kind]) => kind === 'bridge' || kind === 'port');
  return shown ? withQuery(urlOf.host(host), { select: shown.join(':') }) : urlOf.host(host);
}

export function urlOfPlace(path: string): string {
  const [[kind, name] = ['', ''], ...below] = stepsOf(path);
  switch (kind) {
    case 'vtn':
      return urlInTenant(name, path);
    case 'ovs':
      return urlOnHost(name, below);
    case 'service':
      return urlOf.service(name, Number(below[0]?.[1] ?? 0));
    case 'slice':
      return urlOf.slice(name);
    case 'switch':
      return below[0]?.[0] === 'port' ? urlOf.port(name, Number(below[0][1])) : urlOf.switch(name);
    case 'flowlist':
      return urlOf.policy(`${kind}:${name}`);
    case 'profile':
    case 'path_map':
      return `${urlOf.policy(`${kind}:${name}`)}&${new URLSearchParams({ row: path })}`;
    default:
      return urlOf.history(path);
  }
}

const NOUNS: Readonly<Record<string, string>> = {
  vtn: 'tenant',
  vbridge: 'vBridge',
  vrouter: 'vRouter',
  vexternal: 'vExternal',
  vlink: 'vLink',
  flowlist: 'flow list',
  profile: 'policing profile',
  ovs: 'host',
};

function stepWords([kind, name]: Step): string {
  if (kind === 'enforce_services') return 'the service policy';
  if (kind === 'filter') return `the ${name} filter`;
  return `${NOUNS[kind] ?? kind.replaceAll('_', ' ')} ${name}`.trim();
}

/** `vtn:red,vbridge:a,filter:in,entry:1` as `entry 1 of the in filter on vBridge a`. */
export function placeWords(path: string): string {
  const all = stepsOf(path);
  // A node says enough without its tenant, and a vExternal has only one interface.
  const steps = all.filter(([kind], index) =>
    kind === 'vtn'
      ? !/^v(bridge|router|external|link)$/.test(all[1]?.[0] ?? '')
      : kind !== 'interface' || all[index - 1]?.[0] !== 'vexternal',
  );
  const joint = ([kind]: Step): string => (/^(filter|safe_filter|bridge)$/.test(kind) ? 'on' : 'of');
  return steps.reduce((holder, step) => (holder ? `${stepWords(step)} ${joint(step)} ${holder}` : stepWords(step)), '');
}
