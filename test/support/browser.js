import { pathToFileURL } from 'node:url';
import { chromium } from 'playwright-core';
import { findTool } from './tools.js';

/** Opens a file in Debian's chromium, offline. `page.events` collects its requests, dialogs and errors. */
export async function openPage(t, path) {
  const browser = await chromium.launch({ executablePath: findTool('chromium') });
  t.teardown(() => browser.close());
  const page = await browser.newPage({ viewport: { width: 1180, height: 800 }, offline: true });
  const url = pathToFileURL(path).href;
  page.events = [];
  page.on('request', (request) => request.url() === url || page.events.push(request.url()));
  page.on('console', (message) => page.events.push(message.text()));
  page.on('pageerror', (error) => page.events.push(error.message));
  page.on('dialog', (dialog) => {
    page.events.push(dialog.message());
    return dialog.dismiss();
  });
  await page.goto(url);
  return page;
}
