/**
 * Makes an element's content that of `wanted`, and keeps the nodes that stay. The focus, a selection and a scrolled
 * table thus outlive an update.
 */
export function patch(shown: Element, wanted: ParentNode): void {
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
    for (const name of node.getAttributeNames()) if (!next.hasAttribute(name)) node.removeAttribute(name);
    for (const { name, value } of next.attributes)
      if (node.getAttribute(name) !== value) node.setAttribute(name, value);
    patch(node, next);
  } else node.replaceWith(next);
}
