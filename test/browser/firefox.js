import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { onTestFinished } from 'vitest';
import { findBrowser } from './support.js';

// With no name lookup and no proxy, it reaches only the page's own address.
const PREFERENCES = {
  'network.dns.disabled': true,
  'network.proxy.type': 0,
  'network.trr.mode': 5,
  'network.captive-portal-service.enabled': false,
  'network.connectivity-service.enabled': false,
  'datareporting.policy.dataSubmissionEnabled': false,
  'browser.aboutwelcome.enabled': false,
};

/**
 * Opens a page for the rest of the current test, and rejects if Firefox ends before that. Playwright drives only its
 * own build of Firefox, so the page has to report by itself.
 */
export async function openInFirefox(url) {
  const profile = mkdtempSync(join(tmpdir(), 'nsdp-firefox-'));
  const lines = Object.entries(PREFERENCES).map(([name, value]) => `user_pref("${name}", ${value});\n`);
  writeFileSync(join(profile, 'user.js'), lines.join(''));
  const words = ['--headless', '--no-remote', '--profile', profile, url];
  const firefox = spawn(findBrowser('FIREFOX', 'firefox-esr', 'firefox'), words, {
    stdio: 'ignore',
    env: { ...process.env, HOME: profile },
  });
  const ended = once(firefox, 'exit');
  onTestFinished(async () => {
    firefox.kill();
    await ended;
    rmSync(profile, { recursive: true, force: true, maxRetries: 10 });
  });
  throw new Error(`Firefox ended with the code ${(await ended)[0]}`);
}
