import { OWN_LOOPBACK, openDatabase } from '../support/lab.ts';
import { Weft } from '../support/weft.ts';
import { expect, expectAccessible, signIn, stage, submitTray } from './fixtures.ts';
import { card, test } from './host-pages.ts';

test('a read-only Weft shows the command for a listener, and a writable one stages it', async ({ page, lab }) => {
  await lab.ofctl('add-flow', 's1', 'priority=7,actions=drop');
  const flags = ['--ovs', `far=${await openDatabase(lab)}`];
  const openForm = async (weft: Weft) => {
    await signIn(page, weft, '/hosts/far');
    await expect(card(page, 's1')).toContainText('Weft has no OpenFlow connection to it: it has no listener.');
    await page.getByRole('button', { name: 'Add a listener' }).click();
    return page.getByRole('dialog');
  };
  const [watching, writing] = [
    await Weft.start({ args: [...flags, '--read-only'] }),
    await Weft.start({ args: flags }),
  ];
  try {
    const shown = await openForm(watching);
    await shown.getByLabel('Address of the host').fill('192.0.2.1');
    await expect(shown).toContainText('anyone who can reach port 6653 of 192.0.2.1 could then read and change');
    await expect(shown).toContainText(`create controller 'target="ptcp:6653:192.0.2.1"' -- add bridge s1 controller`);
    await expect(shown.getByRole('button', { name: 'Stage' })).toHaveCount(0);
    await expectAccessible(page);

    const form = await openForm(writing);
    await form.getByLabel('Port').fill('70000');
    await form.getByRole('button', { name: 'Stage' }).click();
    await expect(form).toContainText('Give a number from 1 to 65535');
    await form.getByLabel('Port').fill('16653');
    await form.getByLabel('Address of the host').fill(OWN_LOOPBACK);
    await stage(page);
    await submitTray(page);
    await expect(card(page, 's1')).toContainText('Observed');
    await card(page, 's1').getByRole('link', { name: 'Switch page' }).click();
    await expect(page.getByRole('tab', { name: /^Flows/ })).toContainText('1');
    expect(await lab.flows('s1')).toEqual([expect.stringContaining('priority=7 actions=drop')]);
  } finally {
    await Promise.all([watching.stop(), writing.stop()]);
  }
});
