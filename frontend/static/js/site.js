// What every page gets: figures, live sections, copy buttons and confirmations.
import { drawFigures } from "./figures.js";
import { keepLive } from "./live.js";

keepLive(drawFigures);
drawFigures(document);

document.addEventListener("click", async (event) => {
  const button = event.target.closest("[data-confirm], [data-copy]");
  if (button?.dataset.confirm && !confirm(button.dataset.confirm)) {
    event.preventDefault();
  } else if (button?.dataset.copy) {
    const field = document.getElementById(button.dataset.copy);
    field.select(); // all that can be done on plain http, where there is no clipboard
    if (navigator.clipboard) {
      await navigator.clipboard.writeText(field.value);
      button.textContent = "Copied";
    }
  }
});
