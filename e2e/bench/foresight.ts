import type { Report } from './report.ts';

export async function benchForesight(_report: Report): Promise<void> {}
