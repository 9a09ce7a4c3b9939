// What every page shares: its data, and charts that fit the window and the paper.

const byId = (id) => document.getElementById(id);
const all = (selector) => [...document.querySelectorAll(selector)];
const page = JSON.parse(byId("page-data").textContent);
const isPrinting = () => document.body.classList.contains("printing");
const printHooks = [];

function draw(element, chart, tools = true) {
  const config = {
    // Cost curves are confidential: nothing may offer to upload them.
    showSendToCloud: false,
    displaylogo: false,
    showTips: false,
    modeBarButtons: [["toImage", "zoom2d", "pan2d", "resetScale2d"]],
    displayModeBar: tools ? "hover" : false,
  };
  const size = { width: element.clientWidth || 600, height: element.clientHeight || 300 };
  return Plotly.react(element, chart.data, { ...chart.layout, ...size, uirevision: "kept" }, config);
}

function fitCharts() {
  for (const element of all(".js-plotly-plot")) {
    const { clientWidth: width, clientHeight: height, layout } = element;
    if (width && (width !== layout.width || height !== layout.height)) Plotly.relayout(element, { width, height });
  }
}

function setPrinting(printing) {
  document.body.classList.toggle("printing", printing);
  for (const hook of printHooks) hook();
  fitCharts();
}

addEventListener("resize", fitCharts);
addEventListener("beforeprint", () => setPrinting(true));
addEventListener("afterprint", () => setPrinting(false));
