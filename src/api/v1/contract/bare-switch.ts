/** For a switch of which only what a map draws is known, or may be told. */
export const BARE_SWITCH = {
  address: '',
  openflow: '',
  bundles: false,
  description: { manufacturer: '', hardware: '', software: '', serial: '', datapath: '' },
  ports: 0,
  portsDown: 0,
  flows: 0,
  groups: 0,
  meters: 0,
  bitRate: 0,
  changes: 0,
};
