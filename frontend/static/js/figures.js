// Draws the figures that the {% figure %} tag leaves in a page.
import { loadPlotly, onSchemeChange, template } from "./plotly.js";

export async function drawFigures(root) {
  for (const element of root.querySelectorAll("[data-figure]")) {
    const plotly = await loadPlotly();
    const { data, layout = {} } = JSON.parse(element.dataset.figure);
    element.style.minHeight = element.style.height = `${layout.height ?? 320}px`;
    await plotly.react(
      element,
      data,
      { ...layout, template: template() },
      { displayModeBar: false, responsive: true },
    );
  }
}

onSchemeChange(() => drawFigures(document));
