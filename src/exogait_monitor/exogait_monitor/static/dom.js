// Data reaches the page only as text nodes and numeric attributes, never as markup.

export const SIDES = ["left", "right"];
export const NONE = "–";

export const byId = (id) => document.getElementById(id);

export function element(tag, properties = {}, ...children) {
  const node = Object.assign(document.createElement(tag), properties);
  node.append(...children);
  return node;
}

export function setText(node, text) {
  if (node.textContent !== text) node.textContent = text;
}

export const show = (id, text) => setText(byId(id), text);

export function amount(value, digits, unit) {
  return value == null ? NONE : `${value.toFixed(digits).replace(/^-0$/, "0")} ${unit}`;
}

export const percent = (share) => amount(share == null ? null : 100 * share, 0, "%");

export function words(name) {
  if (name == null) return NONE;
  const text = name.replaceAll("_", " ").replace(/\bimu\b/, "IMU");
  return text.charAt(0).toUpperCase() + text.slice(1);
}
