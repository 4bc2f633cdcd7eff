// Menus, explanations, suggestions and submit buttons.

const tip = Object.assign(document.createElement("div"), { className: "tip", hidden: true });
tip.ariaHidden = "true"; // Screen readers have the term's own description.
document.body.append(tip);

function explain({ target }) {
  if (target === tip) return;
  const term = target.closest?.(".term");
  tip.hidden = !term;
  if (!term) return;
  tip.textContent = term.getAttribute("aria-description");
  const { left, top, bottom } = term.getBoundingClientRect();
  tip.style.left = `${Math.max(8, Math.min(left, innerWidth - tip.offsetWidth - 8))}px`;
  const above = top - tip.offsetHeight - 4; // Below, it would hide the figure that it explains.
  tip.style.top = `${above > 0 ? above : bottom + 4}px`;
}
for (const type of ["mouseover", "focusin"]) document.addEventListener(type, explain);
document.addEventListener("scroll", () => (tip.hidden = true), true);

const openMenus = () => document.querySelectorAll(".menu[open]");

document.addEventListener("click", ({ target }) => {
  for (const menu of openMenus()) menu.open = menu.contains(target);
  const suggestion = target.closest("[data-fills]");
  if (suggestion) document.getElementById(suggestion.dataset.fills).value = suggestion.value;
});

document.addEventListener("keydown", ({ key }) => {
  if (key !== "Escape") return;
  tip.hidden = true;
  for (const menu of openMenus()) {
    menu.open = false;
    menu.querySelector("summary").focus();
  }
});

// A double click must not start two runs, and a slow upload must show that it has begun.
document.addEventListener("submit", ({ target, submitter }) => {
  if (target.getAttribute("method") !== "post" || !submitter) return;
  submitter.ariaDisabled = "true";
  addEventListener("pageshow", () => (submitter.ariaDisabled = null), { once: true });
});

// A menu that asks for text is ready for typing.
document.addEventListener(
  "toggle",
  ({ target }) => target.matches(".prompt[open]") && target.querySelector("[type=text]").focus(),
  true,
);

// A form that takes some of its checkboxes counts them, and waits for a number that it can use.
function countTicks() {
  for (const form of document.querySelectorAll("form[data-least]")) {
    const count = [...form.elements].filter((each) => each.checked).length;
    const { least, most } = form.dataset;
    form.querySelector("button").disabled = count < least || count > most;
    Object.assign(form.querySelector("output"), { hidden: !count, value: `${count} ticked.` });
  }
}
for (const type of ["change", "htmx:afterSwap", "pageshow"]) addEventListener(type, countTicks);

// Browsers give a page the clipboard only over HTTPS or on localhost.
for (const button of document.querySelectorAll("[data-copies]")) {
  button.hidden = !navigator.clipboard;
  button.addEventListener("click", async () => {
    await navigator.clipboard.writeText(button.dataset.copies);
    button.textContent = "Copied";
  });
}

// Between its marks, which are links, a timeline leads to the moment under the pointer.
document.addEventListener("click", ({ target, clientX }) => {
  const timeline = target.closest("[data-moments]");
  if (!timeline || target.closest("a")) return;
  const { left, width } = timeline.getBoundingClientRect();
  const { moments, seconds } = timeline.dataset;
  location.assign(`${moments}&t=${Math.round(((clientX - left) / width) * seconds)}`);
});
