import { execFileSync } from 'node:child_process';

/** Keeps Chromium off the network. */
const FLAGS = [
  '--disable-gpu',
  '--disable-quic',
  '--no-first-run',
  '--disable-background-networking',
  '--disable-component-update',
  '--disable-sync',
];

/** Runs `work(page, complaints)` in Chromium. The complaints are its errors, its dialogs and what its policy blocked. */
export async function withPage(work) {
  const { chromium } = await import('playwright-core');
  const executablePath = execFileSync('sh', ['-c', 'command -v chromium'], { encoding: 'utf8' }).trim();
  const browser = await chromium.launch({ executablePath, args: FLAGS });
  try {
    const page = await browser.newPage({ viewport: { width: 1180, height: 900 } });
    const complaints = [];
    page.on('console', (message) => message.type() === 'error' && complaints.push(message.text()));
    page.on('pageerror', (error) => complaints.push(error.message));
    page.on('dialog', (dialog) => complaints.push(`dialog: ${dialog.message()}`) && dialog.dismiss());
    await work(page, complaints);
  } finally {
    await browser.close();
  }
}

/** A name that would run a script, or break the page, if it were ever taken for markup. */
export const HOSTILE = `</text></svg></h2><img src=x onerror=alert(1)><script>alert(2)</script>"'&amp;]]>`;
