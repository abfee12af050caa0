// The chosen signal's phases and greens, with a handle on each boundary and on each edge.

import { asButton, byId, classes, fitted, refill, svg, timeAxis, widthOf } from "./elements.js";
import { handle } from "./handles.js";
import { ofGroups } from "./pointing.js";
import { change, signalOf, store } from "./store.js";

const [RIGHT, CHANGE, RING, ROW, AXIS, WIDEST_LABEL] = [100, 46, 40, 22, 16, 290];
const THICKNESS = { green: 14, yellow: 14, clearance: 10, "red-amber": 8 };

export function drawTiming(width) {
  const { signal, message } = store.view;
  const drawing = byId("timing");
  const labelWidths = signal.rows.map((row) => widthOf(`${row.group} ${row.traffic}`) * 1.05 + 24);
  const left = Math.min(Math.max(...signal.rings.map((ring) => widthOf(ring.name) + 16), ...labelWidths), WIDEST_LABEL);
  const behind = byId("show-behind").checked ? signal.behind : null;
  byId("behind-text").textContent = behind?.text ?? "";
  const span = Math.max(signal.cycle, behind?.cycle ?? 0);
  const x = (seconds) => left + (seconds / span) * (width - left - RIGHT);
  const top = RING * signal.rings.length + 4;
  const bottom = top + ROW * signal.rows.length;
  const ruled = message.signal === signal.id ? message.groups : [];
  drawing.setAttribute("height", bottom + AXIS * (signal.has_reference ? 2 : 1));
  refill(
    drawing,
    timeAxis(x, span, top, bottom),
    signal.has_reference && referenceShape(signal, x(0), bottom + 2 * AXIS - 4),
    signal.rings.map((ring, k) => ringShapes(signal, ring, k, x, behind)),
    signal.rows.map((row, k) => rowShape(signal, row, x, top + ROW * (k + 0.5), width, ruled.includes(row.group))),
  );
}

function greensBehind(row, x, y) {
  return row.behind.map(([start, end]) =>
    svg("rect", { class: "behind", x: x(start), y: y + 1, width: x(end) - x(start), height: ROW - 2 }),
  );
}

/** A controller's cycle is drawn from the point to which its offset refers. */
function referenceShape({ offset, reference }, x, y) {
  return svg(
    "g",
    { class: "reference" },
    svg("line", { x1: x, x2: x, y1: 16, y2: y - 2 * AXIS + 4 }),
    svg("text", { x: x - 4, y }, `▲ offset ${Math.round(100 * offset) / 100} s, ${reference}`),
  );
}

/** The box of a phase or a transition, which may wrap round the cycle. It has the first of `texts` that fits. */
function boxShape({ style, start, end, title, texts }, cycle, x, y) {
  const parts = [[start, end < start ? cycle : end], ...(end < start ? [[0, end]] : [])];
  const [from, to] = parts.toSorted((a, b) => b[1] - b[0] - (a[1] - a[0]))[0];
  return svg(
    "g",
    {},
    svg("title", {}, title),
    parts.map(([a, b]) => svg("rect", { class: style, x: x(a), y: y - 9, width: x(b) - x(a), height: 18 })),
    svg(
      "text",
      { x: x((from + to) / 2), y: y + 4, "text-anchor": "middle" },
      texts.find((text) => widthOf(text) + 6 < x(to) - x(from)),
    ),
  );
}

function grip(x, y, height) {
  return [
    svg("rect", {
      class: "reach",
      x: x - 6,
      y: y - height / 2 - 1,
      width: 12,
      height: height + 2,
    }),
    svg("rect", {
      class: "grip",
      x: x - 2,
      y: y - height / 2,
      width: 4,
      height,
      rx: 1.5,
    }),
  ];
}

/** A second at the very end of the cycle is drawn there, and not at its start. */
const asEnd = (second, cycle) => second % cycle || cycle;

const inTenths = (seconds) => Math.round(10 * seconds) / 10;

function rowShape(signal, row, x, y, width, isRuled) {
  const bars = row.bars.map(([light, start, end]) =>
    svg("rect", {
      class: light,
      x: x(start),
      y: y - THICKNESS[light] / 2,
      width: x(end) - x(start),
      height: THICKNESS[light],
    }),
  );
  const handles = row.edges.map(({ is_end, second, number }) =>
    handle(
      {
        key: `${is_end ? "end" : "start"} ${number} ${row.group}`,
        label: `${is_end ? "End" : "Start"} of the green of ${signal.noun} ${row.group}`,
        second,
        edit: {
          kind: "edge",
          signal: signal.id,
          group: row.group,
          is_end,
          second,
        },
        pixelsPerSecond: x(1) - x(0),
      },
      grip(x(is_end ? asEnd(second, signal.cycle) : second), y, 16),
    ),
  );
  const name = fitted(row.group, x(0) - 30);
  const shape = svg(
    "g",
    { class: classes("row", isRuled && "ruled") },
    svg("rect", {
      class: "backdrop",
      x: 0,
      y: y - ROW / 2,
      width,
      height: ROW,
    }),
    svg(
      "text",
      { x: 2, y: y + 4 },
      svg("title", {}, `${row.group} ${row.traffic}`),
      svg("tspan", { class: "strong" }, name),
      svg("tspan", { dx: 6 }, row.traffic && fitted(row.traffic, x(0) - 1.15 * widthOf(name) - 16)),
    ),
    byId("show-behind").checked && greensBehind(row, x, y - ROW / 2),
    svg("rect", {
      class: "red",
      x: x(0),
      y: y - 1,
      width: x(signal.cycle) - x(0),
      height: 2,
    }),
    bars,
    handles,
    svg("text", { x: width - CHANGE - 4, y: y + 4, "text-anchor": "end" }, row.green),
    svg("text", { class: "strong", x: width - CHANGE, y: y + 4 }, row.change),
  );
  return ofGroups([row.group], shape);
}

function ringShapes(signal, ring, ringPlace, x, behind) {
  const y = RING * ringPlace + 29;
  const { cycle } = signal;
  const endOf = (start, seconds) => asEnd(Math.round(1000 * (start + seconds)) / 1000, cycle);
  const transitions = ring.transitions
    .filter(({ seconds }) => seconds > 0)
    .map(({ name, start, seconds }) => {
      const texts = [`${name}: ${inTenths(seconds)} s`, `${inTenths(seconds)} s`, String(inTenths(seconds))];
      const title = `Transition ${texts[0]}`;
      return boxShape({ style: "transition", start, end: endOf(start, seconds), title, texts }, cycle, x, y);
    });
  const shapes = ring.phases.map((phase, place) => {
    const end = endOf(phase.start, phase.split ?? phase.green);
    const seconds = inTenths(phase.split ?? phase.green);
    const texts = [`${phase.number}: ${seconds} s`, `${phase.number}: ${seconds}`, String(phase.number)];
    const was = behind?.splits[phase.number];
    if (was !== undefined && inTenths(was) !== seconds) {
      texts.unshift(`${texts[0]} (${behind.name} ${inTenths(was)})`, `${texts[1]} (${inTenths(was)})`);
    }
    const title = `Phase ${texts[0]}${signal.noun === "group" ? ` for groups ${phase.groups.join(", ")}` : ""}`;
    const box = boxShape({ style: "phase", start: phase.start, end, title, texts }, cycle, x, y);
    // A move can renumber the phases, so only its groups find a phase again.
    const alike = ring.phases.slice(0, place).filter((other) => `${other.groups}` === `${phase.groups}`).length;
    const which = { signal: signal.id, ring: ringPlace, phase: place };
    const boundary = handle(
      {
        key: `boundary ${ringPlace} ${alike} ${phase.groups}`,
        label: `End of phase ${phase.number}${phase.is_barrier ? ", at the barrier" : ""}`,
        second: end,
        edit: { kind: "boundary", ...which },
        pixelsPerSecond: x(1) - x(0),
        style: phase.is_barrier && "barrier",
      },
      grip(x(end), y, 20),
    );
    const next = ring.phases[(place + 1) % ring.phases.length];
    const label = `Swap phases ${phase.number} and ${next.number}`;
    const swap =
      phase.can_swap &&
      !signalOf(signal.id).is_locked &&
      svg(
        "g",
        {
          class: "swap",
          ...asButton(`swap ${ringPlace} ${place}`, label, () => change("edit", { edit: { kind: "swap", ...which } })),
        },
        svg("title", {}, label),
        svg("circle", { cx: x(end), cy: y - 19, r: 8 }),
        svg("text", { x: x(end), y: y - 19 }, "⇄"),
      );
    return [ofGroups(phase.groups, box, { points: true }), ofGroups(phase.groups, boundary, { points: true }), swap];
  });
  const [boxes, controls] = [shapes.map(([box]) => box), shapes.map((own) => own.slice(1))];
  return [svg("text", { class: "faint", x: 2, y: y + 4 }, ring.name), transitions, boxes, controls];
}
