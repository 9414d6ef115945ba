/// <reference lib="dom" />
import type { Markup } from '@resolvent/core';
import type { PageState } from './protocol.js';

/** All that the browser runs. It goes there as text, so it uses nothing from around it. */
function runPage(): void {
  const [BETWEEN_REQUESTS, SVG] = [250, 'http://www.w3.org/2000/svg'];
  const main = document.querySelector('main') as HTMLElement;
  const status = document.querySelector('output') as HTMLOutputElement;
  const button = document.querySelector('button') as HTMLButtonElement;
  let [version, action] = [-1, 'stop'];
  let shown: string[] = [];
  let timer: ReturnType<typeof setTimeout> | undefined;

  /** No markup is ever parsed, so no name can become any. */
  function build(node: Markup | string, isInSvg = false): Node {
    if (typeof node === 'string') return document.createTextNode(node);
    const isSvg = isInSvg || node.tag === 'svg';
    const built = isSvg ? document.createElementNS(SVG, node.tag) : document.createElement(node.tag);
    for (const [name, value] of Object.entries(node.attributes)) built.setAttribute(name, value);
    built.append(...node.children.map((child) => build(child, isSvg)));
    return built;
  }

  /** A section that has not changed stays, and so does a selection in it. */
  function showSections(sections: readonly Markup[]): void {
    const texts = sections.map((section) => JSON.stringify(section));
    sections.forEach((section, k) => {
      if (k >= shown.length) main.append(build(section));
      else if (texts[k] !== shown[k]) main.children[k].replaceWith(build(section));
    });
    while (main.children.length > sections.length) main.lastElementChild?.remove();
    shown = texts;
  }

  function showStatus(text: string, label?: string, isEnabled = true): void {
    status.textContent = text;
    button.hidden = label === undefined;
    button.disabled = !isEnabled;
    if (button.textContent !== label) button.textContent = label ?? '';
  }

  async function refresh(): Promise<void> {
    let state: PageState;
    try {
      const response = await fetch(version < 0 ? 'state' : `state?since=${version}`);
      if (!response.ok) return showStatus(await response.text());
      state = await response.json();
    } catch {
      return showStatus('The process has ended. This is the last that it showed.');
    }
    version = state.version;
    if (state.sections) showSections(state.sections);
    if (state.phase === 'over') return showStatus('The run is over.');
    action = state.phase === 'held' ? 'release' : 'stop';
    if (state.phase === 'held') showStatus('The run is over.', 'Let the process end');
    else
      showStatus(
        state.isStopping ? 'Stopping at the next step…' : 'Live',
        'Stop the solve',
        !state.isStopping,
      );
    timer = setTimeout(refresh, BETWEEN_REQUESTS);
  }

  button.addEventListener('click', () => {
    button.disabled = true;
    if (action === 'release') {
      clearTimeout(timer);
      showStatus('The run is over.');
    }
    fetch(action, { method: 'POST' }).catch(() => undefined);
  });
  void refresh();
}

export const SCRIPT = `(${runPage})();\n`;

export const HTML = `<!doctype html>
<html lang="en">
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<title>Resolvent, live</title>
<link rel="stylesheet" href="page.css">
<nav><strong>Resolvent</strong><output>Connecting…</output><button hidden></button></nav>
<main></main>
<script src="page.js"></script>
</html>
`;

export const STYLE = `
nav { position: sticky; top: 0; z-index: 1; display: flex; gap: 16px; align-items: center; min-height: 48px;
  padding: 0 max(16px, 50% - 545px); color: white; background: #1f2937; }
output { flex: 1; color: #d1d5db; }
button { padding: 5px 16px; color: white; background: #dc2626; border: 0; border-radius: 6px; font: inherit; font-weight: 600; cursor: pointer; }
button:disabled { background: #6b7280; cursor: default; }
pre { margin: 0; overflow-x: auto; }
`;
