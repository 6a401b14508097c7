// Loads plotly.js on first use, and gives layouts the page's colours.
let loading;

export function loadPlotly() {
  loading ??= new Promise((resolve, reject) => {
    const script = document.createElement("script");
    script.src = new URL("../plotly/plotly.min.js", import.meta.url);
    script.onload = () => resolve(window.Plotly);
    script.onerror = () => {
      loading = undefined;
      reject(new Error("plotly.js did not load"));
    };
    document.head.append(script);
  });
  return loading;
}

export const colour = (name) => getComputedStyle(document.body).getPropertyValue(`--${name}`).trim();

export function template() {
  const axis = {
    gridcolor: colour("line"),
    linecolor: colour("line"),
    zerolinecolor: colour("edge"),
    automargin: true,
    ticklabelstandoff: 5,
    title: { standoff: 10, font: { size: 13 } },
  };
  return {
    layout: {
      font: { family: getComputedStyle(document.body).fontFamily, color: colour("muted"), size: 13 },
      colorway: [colour("series"), "#e69f00", "#009e73", "#cc79a7", "#d55e00", "#8a94a0"],
      paper_bgcolor: "rgba(0,0,0,0)",
      plot_bgcolor: "rgba(0,0,0,0)",
      margin: { t: 16, r: 16, b: 48, l: 60 },
      legend: { orientation: "h", yanchor: "bottom", y: 1.02 },
      xaxis: axis,
      yaxis: axis,
    },
  };
}

export const onSchemeChange = (redraw) =>
  matchMedia("(prefers-color-scheme: dark)").addEventListener("change", redraw);
