const PREFIX = 'nsdp-playground.';

/** What was stored under the key, with defaults for the fields that are missing or of another type. */
export function recall<T extends object>(key: string, defaults: T): T {
  try {
    const stored = JSON.parse(localStorage.getItem(PREFIX + key) ?? '{}');
    const entries = Object.entries(defaults).map(([name, fallback]) => [
      name,
      typeof stored[name] === typeof fallback ? (stored[name] ?? fallback) : fallback,
    ]);
    return Object.fromEntries(entries);
  } catch {
    return defaults;
  }
}

/** False if the browser refuses, because its storage is full or switched off. */
export function remember(key: string, value: object): boolean {
  try {
    localStorage.setItem(PREFIX + key, JSON.stringify(value));
    return true;
  } catch {
    return false;
  }
}

export function forget(key: string): void {
  try {
    localStorage.removeItem(PREFIX + key);
  } catch {
    // Storage that is switched off holds nothing.
  }
}

/** The rest of each stored key that starts with `folder`. */
export function keysUnder(folder: string): string[] {
  const start = PREFIX + folder;
  try {
    return Object.keys(localStorage).flatMap((key) => (key.startsWith(start) ? key.slice(start.length) : []));
  } catch {
    return [];
  }
}

/** Keeps the values of these fields over a reload. */
export function rememberFields(key: string, fields: HTMLInputElement[]): void {
  const values = (): Record<string, string> =>
    Object.fromEntries(fields.map(({ name, value }) => [name, value]));
  const stored = recall(key, values());
  for (const input of fields) {
    input.value = stored[input.name];
    input.addEventListener('change', () => remember(key, values()));
  }
}
