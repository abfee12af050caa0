// The figures and the tables: totals, signals, capacity, and the results of SUMO.

import { byId, classes, html, refill, sentence } from "./elements.js";
import { ask, change, show, store } from "./store.js";

const changeOf = (figure) => html("span", { class: figure.trend }, figure.change);

function rowsOf(headings, rows, textColumns, styleOf = () => "") {
  const cells = (tag, row) => row.map((cell, k) => html(tag, { class: k < textColumns && "text" }, cell));
  return [
    html("thead", {}, html("tr", {}, cells("th", headings))),
    html(
      "tbody",
      {},
      rows.map((row, k) => html("tr", { class: styleOf(k) }, cells("td", row))),
    ),
  ];
}

export function drawFigures() {
  const held = store.network.holds_routes ? ", routes held" : "";
  const figures = store.view.figures.map((figure, k) =>
    html(
      "div",
      {},
      html("dt", {}, figure.label, k === 0 && held),
      html("dd", {}, html("b", {}, figure.value), changeOf(figure)),
    ),
  );
  refill(byId("figures"), figures);
}

export function drawSignals() {
  const { signals, signal: chosen } = store.view;
  const rows = signals.map(({ id, cycle, offset, delay, is_free, is_locked, is_changed }) => {
    const name = store.names.get(id);
    const lock = {
      type: "checkbox",
      "data-key": `lock ${id}`,
      "aria-label": `Lock ${name}`,
      checked: is_locked,
    };
    return [
      html(
        "button",
        {
          type: "button",
          "data-key": `show ${id}`,
          click: () => show({ signal: id }),
        },
        name,
        is_changed && " *",
      ),
      cycle,
      is_free ? "free" : offset,
      delay?.value,
      delay && changeOf(delay),
      html("input", {
        ...lock,
        change: () => change("lock", { signal: id, is_locked: !is_locked }),
      }),
    ];
  });
  const styleOf = (k) => classes(signals[k].id === chosen.id && "chosen", signals[k].is_unsafe && "marked");
  refill(
    byId("signals"),
    rowsOf(["signal (* edited)", "cycle", "offset", "model delay", "", "lock"], rows, 1, styleOf),
  );
}

export async function drawCapacity() {
  const { view } = store;
  const { id, tables } = await ask(`capacity?${new URLSearchParams({ signal: view.signal.id })}`);
  if (!tables || view !== store.view) return;
  const parts = tables.map(({ title, headings, rows, text_columns, totals, marked, remark }) => [
    html("h2", {}, `${title}: ${store.names.get(id)}`),
    html(
      "table",
      {},
      rowsOf(headings, rows, text_columns, (k) =>
        classes(totals.includes(k) && "total", marked.includes(k) && "marked"),
      ),
    ),
    html("p", { class: "quiet" }, remark),
  ]);
  refill(
    byId("capacity"),
    parts.length ? parts : html("p", { class: "quiet" }, "The file gives this signal no traffic."),
  );
}

export function drawTests() {
  const [latest, ...earlier] = store.view.tests.toReversed();
  byId("tests").hidden = !latest;
  if (!latest) return;
  const lines = earlier.map(
    ({ label, status, rows: [[measure, before, after]] }) => `${label}; ${measure} ${before} to ${after} (${status})`,
  );
  refill(
    byId("tests"),
    html("h2", {}, latest.label),
    !latest.is_current && html("p", { class: "marked" }, "The plan has changed since this test."),
    html("p", { class: latest.status === "unsafe" && "marked" }, latest.summary),
    html("table", {}, rowsOf(["", "existing timing", "this plan", "change", "95% interval"], latest.rows, 1)),
    html(
      "ul",
      { class: "quiet" },
      latest.notes.map((note) => html("li", {}, sentence(note))),
    ),
    earlier.length > 0 && [
      html("h2", {}, "Earlier tests"),
      html(
        "ul",
        {},
        lines.map((line) => html("li", {}, line)),
      ),
    ],
  );
}
