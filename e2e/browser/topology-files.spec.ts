import { writeFileSync } from 'node:fs';
import { miniEditFile } from '../../src/simulator/networks/miniedit/drawing.testkit.ts';
import { Weft } from '../support/weft.ts';
import { expect, signIn, test } from './fixtures.ts';

test('a demo from MiniEdit shows its notes as text, and says why it has no tour', async ({ page }) => {
  const file = test.info().outputPath('drawing.mn');
  writeFileSync(file, miniEditFile({ hosts: { h1: {}, '<b>h2': {} }, links: ['h1 s1'] }));
  const weft = await Weft.start({ args: ['--demo', file] });
  try {
    await signIn(page, weft, '/topology');
    await page.getByRole('button', { name: 'Demo panel' }).click();
    await expect(page.getByRole('region', { name: 'Differences from the file' })).toContainText(
      '<b>h2: a host without a link to a switch is left out',
    );
    await page.getByRole('button', { name: 'Start the guided tour' }).click();
    await expect(page.getByText('The tour needs the hosts spare-1 and spare-2')).toBeVisible();
  } finally {
    await weft.stop();
  }
});
