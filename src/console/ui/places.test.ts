import { expect, test } from 'vitest';
import { placeWords, urlOfPlace } from './places.ts';

const ENTRY = 'vtn:red,vbridge:a,filter:in,entry:1';
const SAFE = 'vtn:red,vexternal:h,interface:if1,safe_filter:3,entry:7';

// biome-ignore format: a row for each path
test.each([
  [ENTRY, 'entry 1 of the in filter on vBridge a', `/tenants/red?select=rules:vbridge:a,filter:in&row=${ENTRY}`],
  [SAFE, 'entry 7 of safe filter 3 on vExternal h', `/tenants/red?select=rules:vexternal:h,interface:if1,safe_filter:3&row=${SAFE}`],
  ['vtn:red,filter:out', 'the out filter on tenant red', '/tenants/red?select=rules:filter:out'],
  ['vtn:red,path_map:5', 'path map 5 of tenant red', '/tenants/red?select=rules:path_map&row=vtn:red,path_map:5'],
  ['vtn:red,vexternal:h,policing', 'policing of vExternal h', '/tenants/red?select=rules:vexternal:h,policing'],
  ['vtn:red,enforce_services', 'the service policy of tenant red', '/services'],
  ['vtn:red,vrouter:r', 'vRouter r', '/tenants/red?select=vrouter:r&tab=routes'],
  ['vtn:red,vbridge:a', 'vBridge a', '/tenants/red?select=vbridge:a'],
  ['vtn:red', 'tenant red', '/tenants/red'],
  ['service:web,rules,2', 'rule 2 of service web', '/services?tab=services&select=service:web&rule=2'],
  ['profile:slow,rate:10', 'rate 10 of policing profile slow', '/policy?tab=policing&select=profile:slow&row=profile:slow,rate:10'],
  ['slice:campus', 'slice campus', '/slices?select=slice:campus'],
  ['ovs:hv1,bridge:br0,port:a%2Cb', 'port a,b of bridge br0 on host hv1', '/hosts/hv1?select=port:a,b'],
  ['ovs:hv1,bridge:br0,mirror:m', 'mirror m of bridge br0 on host hv1', '/hosts/hv1?select=bridge:br0'],
])('%s is "%s"', (path, words, url) => {
  expect([placeWords(path), decodeURIComponent(urlOfPlace(path))]).toEqual([words, url]);
});
