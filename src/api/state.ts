/** What views may see of the controller: nothing here changes config, the network or a job. */
import type { Controller } from '../controller/controller.ts';
import type { NetworkReader } from '../controller/network/network.ts';

type Part<Name extends keyof Controller, Members extends keyof Controller[Name]> = {
  readonly [N in Name]: Readonly<Pick<Controller[Name], Members>>;
};

export type State = { readonly network: NetworkReader } & Part<'clock', keyof Controller['clock']> &
  Part<'config', 'get' | 'list' | 'stamp' | 'objects' | 'revision' | 'listeners'> &
  Part<'fabric', 'tenant' | 'policies' | 'resident' | 'portMap' | 'terrain' | 'topology' | 'rules' | 'slices'> &
  Part<'learning', 'dataflows' | 'idleTimeOf' | 'countersLagMs'> &
  Part<'statistics', 'stir'> &
  Part<'timestamps', 'of'> &
  Part<'monitors', 'groups' | 'version'> &
  Part<'alarms', 'current' | 'catchUp' | 'tenantFaults' | 'history' | 'log'> &
  Part<'hosts', 'list' | 'get' | 'bridgeLines' | 'openflowTarget' | 'version'> &
  Part<'ovn', Exclude<keyof Controller['ovn'], 'tick' | 'stop'>> &
  Part<'sampling', Exclude<keyof Controller['sampling'], 'start' | 'tick' | 'stop'>> &
  Part<'slices', 'guestsOf' | 'guestsOn' | 'version'> &
  Part<'jobs', 'admission' | 'recent' | 'preview' | 'version'> &
  Part<'analyst', 'guards' | 'outlook' | 'present'> &
  Part<'reconciler', 'drift' | 'modeOf'> &
  Part<'timeline', 'at' | 'runs'> &
  Part<'rates', 'ofPort' | 'ofSwitch'> &
  Part<'store', 'jobs' | 'jobOfRevision'>;
