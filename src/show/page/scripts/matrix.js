// Projections, as 4 × 4 matrices in WebGL's order.

/** @typedef {number[]} Vector */
/** @typedef {{forward: Vector, right: Vector, up: Vector}} Axes */

/**
 * @param {Vector} a
 * @param {Vector} b
 */
export const dot = (a, b) => a[0] * b[0] + a[1] * b[1] + a[2] * b[2];

/**
 * @param {number} value
 * @param {number} least
 * @param {number} most
 */
export const clamp = (value, least, most) => Math.min(Math.max(value, least), most);

/**
 * @param {number} heading Clockwise from north, in degrees.
 * @param {number} pitch Below the horizon, in degrees.
 * @returns {Axes}
 */
export function axes(heading, pitch) {
  const [[east, north], [down, level]] = [heading, pitch]
    .map((degrees) => (degrees * Math.PI) / 180)
    .map((angle) => [Math.sin(angle), Math.cos(angle)]);
  return {
    forward: [east * level, north * level, -down],
    right: [north, -east, 0],
    up: [east * down, north * down, level],
  };
}

/**
 * The row that measures along `axis` from `origin`.
 * @param {Vector} axis
 * @param {Vector} origin
 */
const measuring = (axis, origin, scale = 1, shift = 0) => [
  ...axis.map((it) => it * scale),
  shift - scale * dot(axis, origin),
];

/** @param {number[][]} rows */
const fromRows = (rows) => Array.from({ length: 16 }, (_, at) => rows[at % 4][at >> 2]);

/**
 * It has no far plane.
 * @param {Vector} eye
 * @param {Axes} axes
 * @param {number[]} focal
 * @param {number} near
 */
export function perspective(eye, { forward, right, up }, focal, near) {
  const depth = measuring(forward, eye, 0.999999, -2 * near);
  return fromRows([measuring(right, eye, focal[0]), measuring(up, eye, focal[1]), depth, measuring(forward, eye)]);
}

/**
 * @param {Vector} centre
 * @param {Axes} axes
 * @param {number[]} reach To the right, upward and forward.
 */
export function parallel(centre, { forward, right, up }, reach) {
  return fromRows([...[right, up, forward].map((axis, at) => measuring(axis, centre, 1 / reach[at])), [0, 0, 0, 1]]);
}

/**
 * Tells whether a ball reaches into what `matrix` shows.
 * @param {number[]} matrix
 * @returns {(centre: Vector, radius: number) => boolean}
 */
export function frustum(matrix) {
  const planes = [0, 1].flatMap((row) =>
    [1, -1].map((side) => [0, 4, 8, 12].map((column) => matrix[column + 3] + side * matrix[column + row])),
  );
  return (centre, radius) => planes.every((it) => dot(it, centre) + it[3] > -radius * Math.sqrt(dot(it, it)));
}
