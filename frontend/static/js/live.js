// Keeps each element with an id and `data-live` current, by fetching the page again.
// Polling ends when none is left, so a page can drop the attribute once its job is over.
const EVERY_MS = 2500;

// CSRF tokens differ on every render, and are no reason to redraw.
const fingerprint = (element) =>
  element.outerHTML.replace(/name="csrfmiddlewaretoken" value="\w+"/g, "");

export function keepLive(afterSwap) {
  const shown = new Map();
  for (const element of document.querySelectorAll("[data-live]")) {
    shown.set(element.id, fingerprint(element));
  }

  function swap(element, fresh) {
    const inUse = element.querySelector("input:focus, select:focus, textarea:focus");
    if (!fresh || inUse || shown.get(element.id) === fingerprint(fresh)) return;
    shown.set(element.id, fingerprint(fresh));
    const controls = (root) => [...root.querySelectorAll("a, button, summary")];
    const focused = controls(element).indexOf(document.activeElement);
    element.querySelectorAll("details").forEach((details, index) => {
      fresh.querySelectorAll("details")[index]?.toggleAttribute("open", details.open);
    });
    element.querySelectorAll("[data-figure]").forEach((figure) => window.Plotly?.purge(figure));
    element.replaceWith(fresh);
    controls(fresh)[focused]?.focus({ preventScroll: true });
    afterSwap(fresh);
  }

  async function refresh() {
    const response = await fetch(location.href);
    // Signed out, or the page has become another, such as a finished job's result.
    if (response.redirected) return location.assign(response.url);
    if (!response.ok) throw new Error(response.statusText);
    const page = new DOMParser().parseFromString(await response.text(), "text/html");
    for (const element of document.querySelectorAll("[data-live]")) {
      swap(element, page.getElementById(element.id));
    }
  }

  async function poll() {
    if (!document.querySelector("[data-live]")) return;
    if (!document.hidden) {
      document.getElementById("offline").hidden = await refresh().then(() => true, () => false);
    }
    setTimeout(poll, EVERY_MS);
  }
  setTimeout(poll, EVERY_MS);
}
