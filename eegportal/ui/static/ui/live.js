// Every htmx request fetches a whole page, and changes only what differs in <main>.
// Focus, scrolling, open menus, typed text and drawn charts therefore survive it.

const setByUser = (element, name) =>
  ["open", "selected", "checked"].includes(name) ||
  (name === "value" && element.matches("input:not([type=hidden])"));

function morph(old, fresh) {
  if (old.nodeType !== Node.ELEMENT_NODE) {
    if (old.nodeValue !== fresh.nodeValue) old.nodeValue = fresh.nodeValue;
    return;
  }
  if (old.matches(".chart")) return; // Its id is a digest of its content.

  for (const name of new Set([...old.getAttributeNames(), ...fresh.getAttributeNames()])) {
    const value = fresh.getAttribute(name);
    if (value === old.getAttribute(name) || setByUser(old, name)) continue;
    if (value === null) old.removeAttribute(name);
    else old.setAttribute(name, value);
  }

  const unused = new Set(old.childNodes);
  const children = [...fresh.childNodes].map((child) => {
    const twin = [...unused].find((each) => each.nodeName === child.nodeName && each.id === child.id);
    if (!twin) return child;
    unused.delete(twin);
    morph(twin, child);
    return twin;
  });
  unused.forEach((child) => child.remove());
  children.forEach((child, i) => {
    if (old.childNodes[i] !== child) old.insertBefore(child, old.childNodes[i] ?? null);
  });
}

htmx.defineExtension("morph", {
  isInlineSwap: (style) => style === "morph",
  handleSwap(style, target, fragment) {
    if (style !== "morph") return false;
    const focused = document.activeElement;
    morph(target, fragment.firstElementChild);
    if (focused !== document.activeElement) focused.focus({ preventScroll: true });
    return [target];
  },
});

document.addEventListener("htmx:configRequest", (event) => {
  const { elt, verb, formData } = event.detail;
  if (elt.matches("[data-poll]") && document.hidden) event.preventDefault();
  if (verb !== "get") return;
  for (const [name, value] of [...formData]) if (value === "") formData.delete(name);
});

document.addEventListener("htmx:afterRequest", ({ detail }) => {
  if (detail.successful) document.getElementById("offline").hidden = true;
});
for (const failure of ["htmx:sendError", "htmx:responseError"]) {
  document.addEventListener(failure, ({ detail: { xhr } }) => {
    const notice = document.getElementById("offline");
    const explained = xhr.status > 500 && xhr.getResponseHeader("Content-Type") === "application/json";
    notice.dataset.usual ??= notice.textContent;
    notice.textContent = (explained && JSON.parse(xhr.responseText).detail) || notice.dataset.usual;
    notice.hidden = false;
  });
}
