import { expect } from 'vitest';
import { add } from '../../config/request.testkit.ts';
import { dpidOf, ring } from '../../simulator/index.ts';
import { pass, Rig, settled } from '../rig.testkit.ts';

export const URL = 'http://127.0.0.1:1/hook/s3cret?key=s3cret';

interface Call {
  readonly url: string;
  readonly at: number;
  readonly body: string;
  readonly headers: RequestInit['headers'];
}

/** A ring with `webhook:noc`. Nothing leaves the process: the receiver is the controller's `fetch`. */
export async function hooked(attributes: object = {}) {
  const receiver = { status: 200, answer: '', calls: [] as Call[], texts: [] as string[] };
  const rig = await Rig.start(ring(4), {
    fetch: async (url, { body, headers }) => {
      receiver.calls.push({ url, at: Date.now(), body: String(body), headers });
      if (receiver.status === 200) receiver.texts.push(JSON.parse(String(body)).text);
      return new Response(receiver.answer, { status: receiver.status });
    },
  });
  const asAdmin = (request: object) =>
    settled(rig.controller.jobs.run({ request, user: 'a', source: 'v1', admin: true }));
  const job = await asAdmin(add('webhook:noc', { url: URL, ...attributes }));
  expect(job.status).toBe('FINISHED');
  await pass(500);
  const cut = async (dpid: number) => {
    rig.net.cut({ dpid: dpidOf(dpid), port: 2 });
    await pass(4000);
  };
  const webhook = () => rig.controller.webhooks.all()[0] ?? expect.unreachable();
  return { rig, receiver, asAdmin, job, cut, webhook };
}
