// Adjudication by keyboard. Decisions are saved in order, each without leaving the page.
const gallery = document.getElementById("tiles");
const STEPS = { arrowright: 1, j: 1, arrowleft: -1, k: -1 };
let saving = Promise.resolve();
let unsaved = 0;

async function save(tile, decision) {
  const body = new FormData(tile);
  body.set("decision", decision);
  body.set("tile", "");
  const reply = await fetch(tile.action, { method: "POST", body, redirect: "error" });
  const page = new DOMParser().parseFromString(await reply.text(), "text/html");
  const fresh = page.querySelector("body > .tile");
  if (!reply.ok || !fresh) throw new Error(reply.statusText);
  const hadFocus = tile.contains(document.activeElement);
  tile.replaceChildren(...fresh.childNodes);
  if (hadFocus) tile.focus();
}

// `choose` runs after earlier decisions are in, since they change which buttons a tile has.
function decide(tile, choose) {
  unsaved += 1;
  saving = saving
    .then(() => choose() && save(tile, choose()))
    .catch(() => {
      const trouble = document.getElementById("trouble");
      trouble.hidden = false;
      trouble.scrollIntoView({ block: "nearest" });
    })
    .finally(() => (unsaved -= 1));
}

async function move(tile, step) {
  const next = step > 0 ? tile.nextElementSibling : tile.previousElementSibling;
  if (next) return next.focus();
  await saving;
  if (!document.getElementById("trouble").hidden) return;
  document.querySelector(`a[rel=${step > 0 ? "next" : "prev"}]`)?.click();
}

gallery?.addEventListener("submit", (event) => {
  event.preventDefault();
  decide(event.target, () => event.submitter.value);
});

// Keys act only on the tile that is outlined.
gallery?.addEventListener("keydown", (event) => {
  if (event.ctrlKey || event.metaKey || event.altKey) return;
  const tile = event.target.closest(".tile");
  const key = event.code.match(/^Digit(\d)$/)?.[1] ?? event.key.toLowerCase();
  if (key in STEPS) {
    event.preventDefault();
    move(tile, STEPS[key]);
  } else if (/^[123ug]$/.test(key) && !event.repeat) {
    decide(tile, () => tile.querySelector(`[data-key="${key}"]`)?.value);
    if (/\d/.test(key)) tile.nextElementSibling?.focus();
  }
});

addEventListener("beforeunload", (event) => unsaved && event.preventDefault());
gallery?.firstElementChild.focus({ preventScroll: true });
