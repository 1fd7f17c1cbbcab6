// Measures a page as the browser laid it out. Each function runs in the page, and returns what is wrong.

/** Finds labels that leave their chart or run into each other, and ticks or keys that cannot be told apart. */
export function findBadLabels() {
  const faults = [];
  for (const svg of document.querySelectorAll('figure svg')) {
    if (!svg.checkVisibility()) continue;
    const frame = svg.getBoundingClientRect();
    const note = (fault, { textContent }) => faults.push(`${svg.ariaLabel}: "${textContent}" ${fault}`);
    for (const text of svg.querySelectorAll('text')) {
      const { left, right, top, bottom, width } = text.getBoundingClientRect();
      const beyond = Math.max(frame.left - left, right - frame.right, frame.top - top, bottom - frame.bottom);
      if (width > 0 && beyond > 2) note('is clipped', text);
    }
    for (const group of new Set([...svg.querySelectorAll('text')].map(({ parentNode }) => parentNode))) {
      const texts = [...group.children].filter((text) => text.tagName === 'text' && text.textContent !== '');
      for (const [index, text] of texts.slice(1).entries()) {
        const before = texts[index];
        if (text.textContent === before.textContent && (group.matches('.legend') || text.textContent.includes('…')))
          note('stands twice', text);
        // A turned label is compared in its own frame, in which it is level.
        const toOwn = text.getCTM().inverse().multiply(before.getCTM());
        const [own, other] = [text.getBBox(), before.getBBox()];
        const { x, y } = new DOMPoint(other.x, other.y).matrixTransform(toOwn);
        const across = Math.min(own.x + own.width, x + other.width) - Math.max(own.x, x);
        const down = Math.min(own.y + own.height, y + other.height) - Math.max(own.y, y);
        if (across > 0 && down > 6) note(`runs into "${before.textContent}"`, text);
      }
    }
  }
  return faults;
}

/** Finds tables that are wider than the page, and numbers or dates that break across lines. */
export function findBadTables() {
  const faults = [];
  for (const table of document.querySelectorAll('table')) {
    const name = table.parentNode.ariaLabel;
    if (table.getBoundingClientRect().right > document.body.getBoundingClientRect().right)
      faults.push(`${name} is too wide`);
    const texts = document.createTreeWalker(table.tBodies[0], NodeFilter.SHOW_TEXT);
    while (texts.nextNode()) {
      for (const { 0: number, index } of texts.currentNode.data.matchAll(/(?<!\w)\d[\d.e-]*\d/g)) {
        const range = new Range();
        range.setStart(texts.currentNode, index);
        range.setEnd(texts.currentNode, index + number.length);
        if (range.getClientRects().length > 1) faults.push(`${name} breaks ${number}`);
      }
    }
  }
  return faults;
}

/** Finds what a reader would have to scroll to sideways, and charts that have shrunk until their labels are under 9 px. */
export function findCutOff() {
  const named = (selector, isBad) => [...document.querySelectorAll(selector)].filter(isBad).map((own) => own.ariaLabel);
  const scaleOf = (svg) => svg.getBoundingClientRect().width / svg.viewBox.baseVal.width;
  return [
    ...named('html, .scroll, figure', (own) => own.scrollWidth > own.clientWidth).map((name) => `${name} is cut off`),
    ...named('figure svg', (svg) => svg.checkVisibility() && scaleOf(svg) < 0.75).map((name) => `${name} is tiny`),
  ];
}

/** The width between the usual margins of A4, in pixels. */
const A4 = 718;

/** Returns the faults of a page on a laptop, on paper and on a phone. */
export async function findIllegible(page) {
  await page.setViewportSize({ width: 1280, height: 900 });
  const faults = [...(await page.evaluate(findBadLabels)), ...(await page.evaluate(findBadTables))];
  await page.emulateMedia({ media: 'print' });
  await page.setViewportSize({ width: A4, height: 900 });
  faults.push(...(await page.evaluate(findBadTables)).map((fault) => `printed, ${fault}`));
  await page.emulateMedia({ media: 'screen' });
  await page.setViewportSize({ width: 390, height: 800 });
  for (const find of [findBadLabels, findBadTables, findCutOff])
    faults.push(...(await page.evaluate(find)).map((fault) => `on a phone, ${fault}`));
  return faults;
}

/** Returns the cells of a table's rows that are on show, by its label. */
export function readRows(page, label) {
  return page
    .getByRole('group', { name: label, exact: true })
    .first()
    .locator('tbody tr:visible')
    .evaluateAll((rows) => rows.map(({ cells }) => [...cells].map(({ textContent }) => textContent)));
}
