import type { Report } from './report.ts';

export async function benchLint(_report: Report): Promise<void> {}
