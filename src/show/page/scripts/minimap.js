// The frame and the marker of the minimap. The renderer draws the map behind them.
import { part } from "./dom.js";
import { clamp } from "./matrix.js";

/** @import { Camera } from "./camera.js" */

export class Minimap {
  frame = part("minimap");

  /**
   * @param {Camera} camera
   * @param {() => void} moved
   */
  constructor(camera, moved) {
    this.camera = camera;
    this.frame.addEventListener("click", ({ clientX, clientY }) => {
      const [{ left, top, width, height }, [west, south, east, north]] = [this.rectangle, this.box];
      camera.x = west + ((east - west) * (clientX - left)) / width;
      camera.y = north - ((north - south) * (clientY - top)) / height;
      camera.settle();
      moved();
    });
  }

  get rectangle() {
    return this.frame.getBoundingClientRect();
  }

  /** The town, widened to the frame's shape. */
  get box() {
    const [{ width, height }, [west, south, east, north]] = [this.rectangle, this.camera.town.about.view];
    const half = 0.55 * Math.max((east - west) / width, (north - south) / height);
    return [-half * width, -half * height, half * width, half * height];
  }

  showCamera() {
    const [{ x, y, heading }, [, , east, north]] = [this.camera, this.box];
    const [left, top] = [x / east, -y / north].map((share) => `${50 + 50 * clamp(share, -1, 1)}%`);
    Object.assign(part("marker").style, { left, top, rotate: `${heading}deg` });
  }
}
