varying vec3 way;

#ifdef VERTEX
uniform vec3 forward, right, up;
uniform vec2 focal;

void main() {
  vec2 corner = vec2(gl_VertexID % 2, gl_VertexID / 2) * 4.0 - 1.0;
  way = forward + right * corner.x / focal.x + up * corner.y / focal.y;
  gl_Position = vec4(corner, 1, 1);
}
#else
void main() {
  vec3 towards = normalize(way);
  vec2 overhead = towards.xy / (max(towards.z, 0.0) + 0.1) * vec2(1.1, 2.0);
  float puffs = 0.55 * mottle(overhead) + 0.3 * mottle(overhead * 2.7) + 0.15 * mottle(overhead * 7.1);
  float cloud = smoothstep(0.52, 0.8, puffs) * smoothstep(0.02, 0.2, towards.z);
  result = vec4(developed(mix(sky(towards), vec3(1.15, 1.1, 1.04), 0.85 * cloud)), 1);
}
#endif
