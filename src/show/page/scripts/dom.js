/**
 * @template {Element} T
 * @param {string} id
 * @param {new () => T} type
 * @returns {T}
 */
export function element(id, type) {
  const found = document.getElementById(id);
  if (found instanceof type) return found;
  throw new Error(`The page has lost its part "${id}". Copy the file again.`);
}

/** @param {string} id */
export const part = (id) => element(id, HTMLElement);

/**
 * @param {string} tag
 * @param {string} text
 */
export function withText(tag, text) {
  return Object.assign(document.createElement(tag), { textContent: text });
}

/** @param {number} year Year 0 is 1 BC. */
export const yearText = (year) => (year > 0 ? `${year}` : `${1 - year} BC`);
