// Bring a part of the page up to date by changing only what differs. Replacing it would close its
// lists, move the caret, and swallow a click that had begun.
const isField = (node) => node.matches("input:not([type=file]), select, textarea");

// `isLeftAlone` says of a field that the user is in the middle of changing it.
function update(part, html, isLeftAlone) {
  const fresh = document.createElement("template");
  fresh.innerHTML = html;
  updateChildren(part, fresh.content, isLeftAlone);
}

function updateChildren(parent, fresh, isLeftAlone) {
  let next = parent.firstChild;
  for (const wanted of [...fresh.childNodes]) {
    let same = next; // an element with an id is sought, and any other must be next in line
    while (wanted.id && same && same.id !== wanted.id) same = same.nextSibling;
    if (same?.nodeName !== wanted.nodeName || same.id !== wanted.id) {
      parent.insertBefore(wanted, next);
      continue;
    }
    while (next !== same) next = removed(next);
    next = same.nextSibling;
    if (same.nodeType === Node.ELEMENT_NODE) updateElement(same, wanted, isLeftAlone);
    else if (same.nodeValue !== wanted.nodeValue) same.nodeValue = wanted.nodeValue;
  }
  while (next) next = removed(next);
}

function removed(node) {
  const next = node.nextSibling;
  node.remove();
  return next;
}

function updateElement(element, wanted, isLeftAlone) {
  if (isField(element) && isLeftAlone(element, wanted)) return;
  const { value, checked, selectedIndex } = wanted;
  const height = wanted.hasAttribute("data-keeps-height") ? element.offsetHeight : null;
  for (const name of element.getAttributeNames()) {
    if (!wanted.hasAttribute(name) && name !== "open") element.removeAttribute(name);
  }
  for (const one of wanted.attributes) {
    if (element.getAttribute(one.name) !== one.value) element.setAttribute(one.name, one.value);
  }
  if (height !== null) element.style.minHeight = `${height}px`; // so that what is below stays put
  updateChildren(element, wanted, isLeftAlone);
  if (!isField(element)) return;
  if (element.matches("select")) element.selectedIndex = selectedIndex;
  else if (element.matches("[type=checkbox], [type=radio]")) element.checked = checked;
  else if (element.value !== value) {
    const caret = element.selectionStart;
    element.value = value;
    if (element === document.activeElement) element.setSelectionRange(caret, caret);
  }
}
