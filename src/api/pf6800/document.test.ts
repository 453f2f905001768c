import fc from 'fast-check';
import { HonoRequest } from 'hono/request';
import { expect, test } from 'vitest';
import { type Element, Texts, toJson, toXml } from './document.ts';
import { readBody } from './format.ts';

const bare = (document: Element): string => toXml(document).replace(/^<\?xml[^>]*>/, '');

test.each<[Element, string, string]>([
  [{ vlanmaps: [] }, '<vlanmaps/>', '{"vlanmaps":[]}'],
  [
    { arpentries: [{ type: 'static', if_name: undefined }], totalcount: { value: 1 } },
    '<arpentries><arpentry type="static"/><totalcount value="1"/></arpentries>',
    '{"arpentries":[{"type":"static"}],"totalcount":{"value":"1"}}',
  ],
  [
    { count: 1, l2domains: [{ vtninfo: {} }] },
    '<l2domains count="1"><l2domain><vtninfo/></l2domain></l2domains>',
    '{"count":"1","l2domains":[{"vtninfo":{}}]}',
  ],
  [
    { a: { configofses: [{}], member_ofses: [{}], ofssubdomaingateways: [{}], octets: 2n ** 64n - 1n } },
    '<a octets="18446744073709551615"><configofses><ofs/></configofses><member_ofses><member_ofs/></member_ofses>' +
      '<ofssubdomaingateways><ofssubdomaingateway/></ofssubdomaingateways></a>',
    '{"a":{"configofses":[{}],"member_ofses":[{}],"ofssubdomaingateways":[{}],"octets":"18446744073709551615"}}',
  ],
  [
    { a: { ipaddr: new Texts(['10.0.0.1', '10.0.0.2']), port_name: '<\u0001\n' } },
    '<a ipaddr="10.0.0.1 10.0.0.2" port_name="&lt;\ufffd&#10;"/>',
    '{"a":{"ipaddr":["10.0.0.1","10.0.0.2"],"port_name":"<\\u0001\\n"}}',
  ],
])('one document gives both encodings: %#', (document, xml, json) => {
  expect([bare(document), toJson(document)]).toEqual([xml, json]);
});

test('any text comes back from XML as it went in', async () => {
  const text = fc.string({ unit: fc.constantFrom(...'&#;<>"\' \t\n/=x10é😀', '&amp;', '&#65;', '<!DOCTYPE', ']]>') });
  await fc.assert(
    fc.asyncProperty(text, async (value) => {
      const body = new TextEncoder().encode(toXml({ a: { value } }));
      const request = new HonoRequest(new Request('http://localhost/a.xml', { method: 'PUT', body }), '/a.xml');
      expect(await readBody(request, 'a')).toEqual({ value });
    }),
    { seed: 6800 },
  );
});
