/**
 * Makes an element's content that of the markup, and keeps the nodes that stay. A selection, an opened fold and a
 * scrolled table thus outlive an update.
 */
export function patch(shown: Element, markup: string): void {
  patchChildren(shown, Object.assign(document.createElement('template'), { innerHTML: markup }).content);
}

function patchChildren(shown: Element, wanted: ParentNode): void {
  const [old, fresh] = [[...shown.childNodes], [...wanted.childNodes]];
  for (const node of old.slice(fresh.length)) node.remove();
  for (const [index, next] of fresh.entries()) {
    const node = old[index];
    if (!node) shown.append(next);
    else if (!node.isEqualNode(next)) update(node, next);
  }
}

function update(node: ChildNode, next: ChildNode): void {
  // A listing remembers its rows, so it cannot be given others.
  if (
    node instanceof Element &&
    next instanceof Element &&
    node.tagName === next.tagName &&
    !node.matches('.listing')
  ) {
    for (const name of node.getAttributeNames())
      if (name !== 'open' && !next.hasAttribute(name)) node.removeAttribute(name);
    for (const { name, value } of next.attributes)
      if (node.getAttribute(name) !== value) node.setAttribute(name, value);
    patchChildren(node, next);
  } else node.replaceWith(next);
}

/** Returns where a link leads, what a button does or what a box asks for. */
function purposeOf(element: Element): string | null {
  return element.getAttribute('href') ?? element.getAttribute('data-post') ?? element.getAttribute('name');
}

/** A node that stays may come to stand for another run. The focus follows its purpose, and ends with it. */
export function keepFocus(change: () => void): void {
  const focused = document.activeElement as HTMLElement;
  const purpose = purposeOf(focused);
  change();
  if (purpose === null || (document.activeElement === focused && purposeOf(focused) === purpose)) return;
  focused.blur();
  const controls = [...document.querySelectorAll<HTMLElement>('main :is(a, button, input)')];
  controls.find((control) => purposeOf(control) === purpose)?.focus({ preventScroll: true });
}
