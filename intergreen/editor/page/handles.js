// Handles that move in time, by the pointer or the keyboard. The server decides how far they get.

import { classes, keyed, svg } from "./elements.js";
import { change, show, signalOf, store } from "./store.js";

const LARGE_STEP = 5;
const LONGEST_MOVE = 600;
const DIRECTIONS = { ArrowLeft: -1, ArrowDown: -1, ArrowRight: 1, ArrowUp: 1 };
const editOf = new WeakMap();

/** `edit` is the request without its seconds. `key` finds the handle again after a redraw. */
export function handle({ key, label, second, edit, pixelsPerSecond, style }, ...shapes) {
  const signal = signalOf(edit.signal);
  const isFixed = signal.is_locked || (edit.kind === "offset" && signal.is_free);
  const element = svg(
    "g",
    {
      class: classes("handle", style, isFixed && "locked"),
      "data-key": key,
      role: "slider",
      tabindex: 0,
      "aria-label": label,
      "aria-valuenow": second,
      "aria-valuemin": 0,
      "aria-valuemax": signal.cycle,
      pointerdown: (event) => drag(event, element, edit, pixelsPerSecond),
      keydown: (event) => step(event, element.ownerSVGElement, key),
    },
    svg("title", {}, `${label}: ${second} s`),
    shapes,
  );
  editOf.set(element, edit);
  return element;
}

function step(event, drawing, key) {
  if (!(event.key in DIRECTIONS) || event.ctrlKey || event.metaKey || event.altKey) return;
  event.preventDefault();
  if (event.repeat && document.body.ariaBusy === "true") return;
  const seconds = DIRECTIONS[event.key] * (event.shiftKey ? LARGE_STEP : 1);
  change("edit", () => {
    const edit = editOf.get(keyed(drawing, key)); // earlier presses may have moved it
    if (edit) store.shown.signal = edit.signal;
    return edit && { edit: { ...edit, seconds } };
  });
}

function drag(down, element, edit, pixelsPerSecond) {
  if (down.button !== 0) return;
  down.preventDefault();
  store.shown.signal = edit.signal;
  element.focus({ preventScroll: true });
  element.ownerSVGElement.setPointerCapture(down.pointerId); // the handle itself is replaced by each redraw
  const listeners = new AbortController();
  const on = (name, listener) => addEventListener(name, listener, { signal: listeners.signal });
  let seconds = 0;
  let isWaiting = false;
  let hasMoved = false;

  function end(isKept) {
    listeners.abort();
    if (hasMoved) change("edit", { edit: { ...edit, seconds: isKept ? seconds : 0 } });
    else show();
  }

  on("pointermove", (event) => {
    const wanted = Math.round((event.clientX - down.clientX) / pixelsPerSecond);
    if (wanted === seconds || Math.abs(wanted) > LONGEST_MOVE) return;
    seconds = wanted;
    hasMoved = true;
    if (isWaiting) return; // the request that waits will take the latest seconds
    isWaiting = true;
    change("edit", () => {
      isWaiting = false;
      return (
        !listeners.signal.aborted && {
          edit: { ...edit, seconds },
          is_trial: true,
        }
      );
    });
  });
  on("pointerup", () => end(true));
  on("pointercancel", () => end(false));
  on("keydown", (event) => event.key === "Escape" && end(false));
}
