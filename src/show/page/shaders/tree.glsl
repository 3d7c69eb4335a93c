// A tree is a square that faces the viewer, and is shaded as a lumpy ball on a trunk.
varying vec2 onCrown;
// The middle of the crown, and its radius.
flat varying vec4 crown;
flat varying float tone;
uniform vec3 forward, right, up;

#ifdef VERTEX
layout(location = 0) in vec4 placeAndYears;
uniform float treeRadius;

void main() {
  vec2 at = placeAndYears.xy;
  tone = lot(at * 7.0);
  float radius = treeRadius * (0.7 + 0.6 * lot(at * 3.0)) * presence(placeAndYears.z, placeAndYears.w);
  crown = vec4(at, groundAt(at) + 1.6 * radius, radius);
  onCrown = vec2(gl_VertexID % 2 == 0 ? -1.1 : 1.1, gl_VertexID % 4 < 2 ? -max(1.1, 1.7 * up.z) : 1.1);
  gl_Position = radius > 0.0 ? viewProjection * vec4(crown.xyz + (right * onCrown.x + up * onCrown.y) * radius, 1) : NOWHERE;
}
#else
void main() {
  vec2 grain = onCrown + tone * 90.0;
  float lumps = 0.65 * mottle(grain * 2.6) + 0.35 * mottle(grain * 7.0), outward = length(onCrown) / (0.8 + 0.3 * lumps);
  bool isTrunk = outward > 1.0;
  if (isTrunk && (abs(onCrown.x) > 0.075 || onCrown.y > 0.0 || onCrown.y < -1.7 * up.z)) discard;
#ifdef COLOUR
  vec3 normal = normalize(right * onCrown.x + up * onCrown.y - forward * sqrt(max(1.0 - outward * outward, 0.05)));
  vec3 position = crown.xyz + normal * crown.w;
  vec3 colour = isTrunk ? vec3(0.07, 0.05, 0.03) : mix(vec3(0.075, 0.15, 0.055), vec3(0.21, 0.27, 0.07), tone) * (0.6 + 0.8 * lumps);
  result = vec4(seen(lit(muted(colour), position, (1.6 + normal.z) * crown.w, normalize(normal + vec3(0, 0, 0.4))), position), 1);
#else
  result = vec4(1.5 * crown.w / COVER_METRES, 0, 0, 0);
#endif
}
#endif
