const page = JSON.parse(document.getElementById("page-data").textContent);
for (const [key, chart] of Object.entries(page.charts)) {
  Plotly.newPlot(key, chart.data, chart.layout, { showSendToCloud: false, displaylogo: false });
}
