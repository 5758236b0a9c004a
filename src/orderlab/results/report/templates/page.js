const AXIS_WIDTH = 56;
const NARROWEST_PANEL = 240;
const LEGEND_ENTRY_WIDTH = 170;

// Vega-Lite fits only a single view to a width, so each panel of a grid is sized here.
function sizePanels(spec, width) {
  const panels = spec.concat ?? spec.hconcat;
  if (spec.vconcat) {
    spec.vconcat.forEach((row) => sizePanels(row, width));
  } else if (panels) {
    const fitting = Math.max(1, Math.floor(width / (NARROWEST_PANEL + AXIS_WIDTH)));
    const columns = spec.concat ? Math.min(panels.length, fitting) : panels.length;
    if (spec.concat) spec.columns = columns;
    panels.forEach((panel) => sizePanels(panel, (width - 12 * (columns - 1)) / columns));
  } else {
    spec.width = Math.floor(width - AXIS_WIDTH);
  }
}

function fitted(original, width) {
  const spec = structuredClone(original);
  if (spec.vconcat || spec.hconcat || spec.concat) {
    sizePanels(spec, width - 14);
  } else if (!spec.spec && !spec.facet) {
    spec.width = width;
    spec.autosize = { type: "fit-x", contains: "padding" };
  }
  const legend = spec.config?.legend;
  if (legend) {
    legend.columns = Math.max(1, Math.floor(width / LEGEND_ENTRY_WIDTH));
    if (width < 500) {
      legend.labelLimit = (width - AXIS_WIDTH) / legend.columns - 34;
      legend.layout = { top: { direction: "vertical", anchor: "start" } };
    }
  }
  return spec;
}

// Vega zooms by the wheel alone, so two fingers are passed on as a wheel.
function zoomOnPinch(chart) {
  let previous = null;
  chart.addEventListener("touchend", () => (previous = null));
  chart.addEventListener("touchmove", (event) => {
    if (event.touches.length !== 2) return;
    const [one, other] = event.touches;
    const distance = Math.hypot(one.clientX - other.clientX, one.clientY - other.clientY);
    if (previous && distance) {
      const clientX = (one.clientX + other.clientX) / 2;
      const middle = { clientX, clientY: (one.clientY + other.clientY) / 2, bubbles: true };
      const deltaY = Math.log(previous / distance) / Math.log(1.001);
      one.target.dispatchEvent(new PointerEvent("pointerup", middle)); // end the first finger's drag
      one.target.dispatchEvent(new WheelEvent("wheel", { ...middle, deltaY, ctrlKey: true }));
    }
    previous = distance;
  });
}

async function show(figure, { file, spec }) {
  const chart = figure.querySelector(".chart");
  let drawnWidth;
  async function draw() {
    if (!chart.clientWidth || chart.clientWidth === drawnWidth) return;
    drawnWidth = chart.clientWidth;
    figure.view?.finalize();
    const options = { actions: false, renderer: "canvas" };
    try {
      figure.view = (await vegaEmbed(chart, fitted(spec, drawnWidth), options)).view;
      figure.querySelectorAll("button").forEach((button) => (button.disabled = false));
    } catch (error) {
      chart.textContent = `This figure could not be drawn: ${error.message}`;
      console.error(error);
    }
  }
  if (spec.usermeta?.hint) {
    figure.querySelector(".hint").textContent = spec.usermeta.hint;
    chart.classList.add("zoomable");
    zoomOnPinch(chart);
  }
  for (const button of figure.querySelectorAll("button")) {
    button.addEventListener("click", async () => {
      const { format } = button.dataset;
      const link = document.createElement("a");
      link.href = await figure.view.toImageURL(format, format === "png" ? 2 : 1);
      link.download = `${file}.${format}`;
      link.click();
    });
  }
  await draw();
  let pending;
  new ResizeObserver(() => {
    clearTimeout(pending);
    pending = setTimeout(draw, 200);
  }).observe(chart);
}

async function showFigures(root, figures) {
  for (const [index, figure] of root.querySelectorAll(".figure").entries()) {
    await new Promise((resume) => setTimeout(resume)); // let the text appear first
    await show(figure, figures[index]);
  }
}
