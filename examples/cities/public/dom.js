/* global document */
// Whatever comes from the address or the server goes into the page as text, never as HTML.

export const byId = (id) => document.getElementById(id);

export function element(tag, properties, ...children) {
  const created = Object.assign(document.createElement(tag), properties);
  created.append(...children);
  return created;
}

/** Replaces the children, and keeps the keyboard's place among them. */
export function fill(id, children) {
  const focused = document.activeElement.id;
  byId(id).replaceChildren(...children);
  if (focused) byId(focused)?.focus({ preventScroll: true });
}

/** A link with no address is disabled. */
export function setLink(id, address) {
  if (address) byId(id).href = address;
  else byId(id).removeAttribute('href');
}
