// Mouse, touch and the keys that move the camera.

/** @import { Camera } from "./camera.js" */

const CLICK_PIXELS = 6;
/** @type {Record<string, number[] | undefined>} */
const ARROWS = { ArrowLeft: [1, 0], ArrowRight: [-1, 0], ArrowUp: [0, 1], ArrowDown: [0, -1] };

/**
 * @param {HTMLCanvasElement} canvas
 * @param {Camera} camera
 * @param {() => void} moved
 * @param {(x: number, y: number) => void} clicked
 */
export function followGestures(canvas, camera, moved, clicked) {
  /** @type {Map<number, number[]>} */
  const pointers = new Map();
  let travelled = 0;

  canvas.addEventListener("pointerdown", (event) => {
    canvas.setPointerCapture(event.pointerId);
    pointers.set(event.pointerId, [event.clientX, event.clientY]);
    travelled = pointers.size > 1 || event.button > 0 ? Infinity : 0;
  });
  canvas.addEventListener("pointermove", (event) => {
    const [before, now] = [pointers.get(event.pointerId), [event.clientX, event.clientY]];
    if (!before) return;
    const other = [...pointers.values()].find((place) => place !== before);
    const [across, down] = [now[0] - before[0], now[1] - before[1]];
    pointers.set(event.pointerId, now);
    travelled += Math.hypot(across, down);
    if (travelled < CLICK_PIXELS) return;
    if (other) pinch(camera, other, before, now);
    else if (camera.mode === "top" || event.buttons > 1 || event.shiftKey) camera.pan(across, down);
    else camera.turn(across, down);
    moved();
  });
  canvas.addEventListener("pointerup", (event) => {
    if (pointers.delete(event.pointerId) && travelled < CLICK_PIXELS) clicked(event.clientX, event.clientY);
  });
  canvas.addEventListener("pointercancel", (event) => pointers.delete(event.pointerId));
  canvas.addEventListener("contextmenu", (event) => event.preventDefault());
  const roll = (/** @type {WheelEvent} */ event) => {
    event.preventDefault();
    const pixels = event.deltaY * (event.deltaMode === WheelEvent.DOM_DELTA_PIXEL ? 1 : 30);
    camera.zoom(Math.exp(-pixels / 600), event.clientX - camera.size[0] / 2, event.clientY - camera.size[1] / 2);
    moved();
  };
  canvas.addEventListener("wheel", roll, { passive: false });

  document.addEventListener("keydown", (event) => {
    const arrow = ARROWS[event.key];
    if (event.ctrlKey || event.metaKey || event.altKey) return;
    if (arrow && !(event.target instanceof HTMLInputElement || event.target instanceof HTMLSelectElement)) {
      const turns = camera.isOnFoot && arrow[0] ? !event.shiftKey : event.shiftKey;
      if (turns) camera.turn(arrow[0] * (camera.isOnFoot ? 60 : 20), arrow[1] * 20);
      else camera.pan(arrow[0] * 40, arrow[1] * 40);
    } else if (["+", "=", "-"].includes(event.key)) camera.zoom(event.key === "-" ? 0.8 : 1.25);
    else if (event.key === "Enter" && event.target === canvas) clicked(camera.size[0] / 2, camera.size[1] / 2);
    else return;
    event.preventDefault();
    moved();
  });
}

/**
 * One of two fingers has moved.
 * @param {Camera} camera
 * @param {number[]} other
 * @param {number[]} before
 * @param {number[]} now
 */
function pinch(camera, other, before, now) {
  const span = (/** @type {number[]} */ [x, y]) => Math.max(Math.hypot(x - other[0], y - other[1]), 1);
  const [across, down] = [0, 1].map((axis) => (now[axis] + other[axis] - camera.size[axis]) / 2);
  camera.pan((now[0] - before[0]) / 2, (now[1] - before[1]) / 2);
  camera.zoom(span(now) / span(before), across, down);
}
