import { field, find } from './dom.js';

const SECONDS_SHOWN = 4;

let timer = 0;

/** Says something that belongs to no result. A fault stays until it is closed. */
export function showNotice(message: string, tone: 'news' | 'fault' = 'news'): void {
  const notice = find(document, '.notice');
  notice.dataset.tone = tone;
  find(notice, 'p').textContent = message;
  field(notice, 'close').onclick = hideNotice;
  clearTimeout(timer);
  if (tone === 'news') timer = window.setTimeout(hideNotice, 1000 * SECONDS_SHOWN);
}

export function hideNotice(): void {
  find(document, '.notice p').textContent = '';
}
