// Draws the figures that the {% figure %} tag leaves in a page.
import { colour, loadPlotly, onSchemeChange, template } from "./plotly.js";

// The server's blue is too dim on a dark page, whose own blue takes its place.
const themed = (key, value) => (value === "#0072b2" ? colour("series") : value);

export async function drawFigures(root) {
  for (const element of root.querySelectorAll("[data-figure]")) {
    const plotly = await loadPlotly();
    const { data, layout = {} } = JSON.parse(element.dataset.figure, themed);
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
