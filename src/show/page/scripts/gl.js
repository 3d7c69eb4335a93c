// A thin layer over WebGL 2.
import { part } from "./dom.js";

/** @typedef {Record<string, number | number[] | WebGLTexture>} Uniforms */
/** @typedef {"COLOUR" | "DEPTH" | "PICK"} Pass */

export class Program {
  /**
   * @param {WebGL2RenderingContext} gl
   * @param {string} name
   * @param {Pass} pass
   */
  constructor(gl, name, pass) {
    this.gl = gl;
    this.program = gl.createProgram();
    for (const [type, stage] of /** @type {const} */ ([
      [gl.VERTEX_SHADER, "VERTEX"],
      [gl.FRAGMENT_SHADER, "FRAGMENT"],
    ])) {
      const files = ["common", ...(stage === "FRAGMENT" && pass === "COLOUR" ? ["light"] : []), name];
      const sources = files.map((file) => part(`${file}.glsl`).textContent);
      const shader = /** @type {WebGLShader} */ (gl.createShader(type));
      gl.shaderSource(shader, ["#version 300 es", `#define ${stage}`, `#define ${pass}`, ...sources].join("\n"));
      gl.compileShader(shader);
      gl.attachShader(this.program, shader);
    }
    gl.linkProgram(this.program);
    if (!gl.getProgramParameter(this.program, gl.LINK_STATUS)) {
      const logs = gl.getAttachedShaders(this.program)?.map((shader) => gl.getShaderInfoLog(shader));
      throw new Error(
        `The graphics driver refused the shader "${name}": ${logs} ${gl.getProgramInfoLog(this.program)}`,
      );
    }
    this.uniforms = Array.from({ length: gl.getProgramParameter(this.program, gl.ACTIVE_UNIFORMS) }, (_, at) => {
      const { name, type } = /** @type {WebGLActiveInfo} */ (gl.getActiveUniform(this.program, at));
      return { name: name.replace("[0]", ""), type, place: gl.getUniformLocation(this.program, name) };
    });
  }

  /** @param {Uniforms} values It takes those that it uses. */
  use(values) {
    const { gl } = this;
    let unit = 0;
    gl.useProgram(this.program);
    for (const { name, type, place } of this.uniforms) {
      const value = values[name];
      if (typeof value === "number") gl.uniform1f(place, value);
      else if (!Array.isArray(value)) {
        gl.activeTexture(gl.TEXTURE0 + unit);
        gl.bindTexture(type === gl.SAMPLER_2D_ARRAY ? gl.TEXTURE_2D_ARRAY : gl.TEXTURE_2D, value);
        gl.uniform1i(place, unit++);
      } else if (type === gl.FLOAT_MAT4) gl.uniformMatrix4fv(place, false, value);
      else if (type === gl.FLOAT_VEC4) gl.uniform4fv(place, value);
      else if (type === gl.FLOAT_VEC3) gl.uniform3fv(place, value);
      else gl.uniform2fv(place, value);
    }
  }
}

/** Triangles that are being collected. */
export class Outline {
  /** @type {number[]} */
  numbers = [];
  /** @type {number[]} */
  indices = [];

  /** @param {number} stride How many numbers a vertex has. The shader gets them four at a time. */
  constructor(stride) {
    this.stride = stride;
  }

  get count() {
    return this.numbers.length / this.stride;
  }

  /**
   * Joins two pairs of vertices that follow each other.
   * @param {number} first
   */
  addQuad(first, next = first + 2) {
    this.indices.push(first, next, next + 1, first, next + 1, first + 1);
  }
}

export class Mesh {
  /**
   * @param {WebGL2RenderingContext} gl
   * @param {Outline} outline
   */
  constructor(gl, { numbers, indices, stride }) {
    this.gl = gl;
    this.count = indices.length;
    this.array = gl.createVertexArray();
    gl.bindVertexArray(this.array);
    gl.bindBuffer(gl.ARRAY_BUFFER, gl.createBuffer());
    gl.bufferData(gl.ARRAY_BUFFER, new Float32Array(numbers), gl.STATIC_DRAW);
    gl.bindBuffer(gl.ELEMENT_ARRAY_BUFFER, gl.createBuffer());
    gl.bufferData(gl.ELEMENT_ARRAY_BUFFER, new Uint32Array(indices), gl.STATIC_DRAW);
    for (let first = 0; first < stride; first += 4) {
      gl.enableVertexAttribArray(first / 4);
      gl.vertexAttribPointer(first / 4, Math.min(stride - first, 4), gl.FLOAT, false, 4 * stride, 4 * first);
    }
  }

  /** Draws its first `count` indices. */
  draw(count = this.count) {
    if (count === 0) return;
    this.gl.bindVertexArray(this.array);
    this.gl.drawElements(this.gl.TRIANGLES, count, this.gl.UNSIGNED_INT, 0);
  }
}

/**
 * An empty texture, which is left bound.
 * @param {WebGL2RenderingContext} gl
 * @param {number} format
 * @param {number[]} size With a third number, it is an array of pictures that repeat.
 * @param {boolean} isSmooth Whether it has overviews and is blended.
 */
export function createTexture(gl, format, [width, height, layers], isSmooth) {
  const [texture, target] = [gl.createTexture(), layers ? gl.TEXTURE_2D_ARRAY : gl.TEXTURE_2D];
  const levels = isSmooth ? Math.floor(Math.log2(Math.max(width, height))) + 1 : 1;
  gl.bindTexture(target, texture);
  if (layers) gl.texStorage3D(target, levels, format, width, height, layers);
  else gl.texStorage2D(target, levels, format, width, height);
  gl.texParameteri(target, gl.TEXTURE_MIN_FILTER, isSmooth ? gl.LINEAR_MIPMAP_LINEAR : gl.NEAREST);
  gl.texParameteri(target, gl.TEXTURE_MAG_FILTER, isSmooth ? gl.LINEAR : gl.NEAREST);
  for (const axis of [gl.TEXTURE_WRAP_S, gl.TEXTURE_WRAP_T])
    gl.texParameteri(target, axis, layers ? gl.REPEAT : gl.CLAMP_TO_EDGE);
  return texture;
}

/** A square picture to draw into. */
export class Target {
  /**
   * @param {WebGL2RenderingContext} gl
   * @param {number} side
   * @param {{colour?: number, hasDepth?: boolean}} parts `colour` is a format.
   */
  constructor(gl, side, { colour, hasDepth }) {
    this.gl = gl;
    this.side = side;
    this.frame = gl.createFramebuffer();
    gl.bindFramebuffer(gl.FRAMEBUFFER, this.frame);
    this.colour = createTexture(gl, colour ?? gl.R8, colour ? [side, side] : [1, 1], true);
    if (colour) gl.framebufferTexture2D(gl.FRAMEBUFFER, gl.COLOR_ATTACHMENT0, gl.TEXTURE_2D, this.colour, 0);
    else gl.drawBuffers([gl.NONE]);
    this.depth = createTexture(gl, gl.DEPTH_COMPONENT24, hasDepth ? [side, side] : [1, 1], false);
    if (hasDepth) gl.framebufferTexture2D(gl.FRAMEBUFFER, gl.DEPTH_ATTACHMENT, gl.TEXTURE_2D, this.depth, 0);
    gl.texParameteri(gl.TEXTURE_2D, gl.TEXTURE_COMPARE_MODE, gl.COMPARE_REF_TO_TEXTURE);
    for (const filter of [gl.TEXTURE_MIN_FILTER, gl.TEXTURE_MAG_FILTER])
      gl.texParameteri(gl.TEXTURE_2D, filter, gl.LINEAR);
  }

  /** @param {() => void} draw */
  fill(draw, [red, green, blue, alpha] = [0, 0, 0, 0]) {
    const { gl } = this;
    gl.bindFramebuffer(gl.FRAMEBUFFER, this.frame);
    gl.viewport(0, 0, this.side, this.side);
    gl.clearColor(red, green, blue, alpha);
    gl.clear(gl.COLOR_BUFFER_BIT | gl.DEPTH_BUFFER_BIT);
    draw();
    gl.bindTexture(gl.TEXTURE_2D, this.colour);
    gl.generateMipmap(gl.TEXTURE_2D);
  }
}
