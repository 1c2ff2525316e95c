// The water's look: ripples and foam dragged along the flow, in two phases that take turns.

import * as THREE from 'three';

const vertexShader = `
  attribute vec4 water;
  attribute vec2 kind; // its id, and a number that is negative on land
  varying vec4 vWater;
  varying vec3 vPlace, vDeep;
  varying float vShore;
  const vec3 DEEP[5] = vec3[](
    vec3(0.01, 0.13, 0.2), vec3(0.24, 0.15, 0.06), vec3(0.06, 0.36, 0.42),
    vec3(0.0, 0.25, 0.34), vec3(0.05, 0.03, 0.015));
  void main() {
    vWater = water;
    vShore = kind.y;
    vDeep = DEEP[clamp(int(kind.x + 0.5) - 1, 0, 4)];
    vPlace = (modelMatrix * vec4(position, 1.0)).xyz;
    gl_Position = projectionMatrix * viewMatrix * vec4(vPlace, 1.0);
  }`;

const fragmentShader = `
  uniform float seconds;
  varying vec4 vWater;
  varying vec3 vPlace, vDeep;
  varying float vShore;

  float random(vec2 cell) {
    uvec2 bits = uvec2(ivec2(cell) + 1000000) * uvec2(2654435769u, 2246822519u);
    return float((bits.x ^ bits.y ^ bits.x >> 15) * 3266489917u) / 4294967296.0;
  }
  float noise(vec2 at) {
    vec2 cell = floor(at), s = smoothstep(0.0, 1.0, at - cell), unit = vec2(1.0, 0.0);
    return mix(mix(random(cell), random(cell + unit), s.x),
               mix(random(cell + unit.yx), random(cell + 1.0), s.x), s.y) - 0.5;
  }
  float ripples(vec2 at) {
    return noise(at * 0.7) + 0.5 * noise(mat2(1.5, 1.1, -1.1, 1.5) * at);
  }
  // The pattern's slopes and its value, in one phase.
  vec3 phase(vec2 at, float cycles) {
    float part = fract(cycles);
    at += floor(cycles) * vec2(17.3, 9.1) - vWater.xy * (part - 0.5) * 2.5;
    float here = ripples(at);
    vec2 slope = (vec2(ripples(at + vec2(0.1, 0.0)), ripples(at + vec2(0.0, 0.1))) - here) / 0.1;
    return vec3(slope, here) * sqrt(1.0 - abs(2.0 * part - 1.0));
  }

  void main() {
    if (vShore <= 0.0) discard;
    vec3 toEye = cameraPosition - vPlace;
    float near = 1.0 / (1.0 + length(toEye) / 250.0), speed = length(vWater.xy);
    float cycles = mod(seconds, 250.0) / 2.5 + noise(vPlace.xz * 0.1);
    vec3 pattern = phase(vPlace.xz, cycles) + phase(vPlace.xz + 31.7, cycles + 0.5);
    vec2 slope = pattern.xy * near * (0.07 + 0.2 * smoothstep(0.0, 1.5, speed));
    vec3 normal = normalize(vec3(-slope.x, 1.0, -slope.y)), view = normalize(toEye);
    vec3 mirrored = reflect(-view, normal);
    vec3 sky = mix(vec3(0.85, 0.92, 1.0), vec3(0.2, 0.42, 0.85), sqrt(abs(mirrored.y)));
    sky += 6.0 * pow(max(dot(mirrored, normalize(vec3(-0.4, 0.55, -0.7))), 0.0), 200.0);
    vec3 color = mix(vDeep, vec3(0.26, 0.3, 0.2), exp(-2.0 * vWater.w));
    color *= 1.0 + 0.6 * near * pattern.z * min(speed + 0.2, 1.0);
    color = mix(color, sky, 0.04 + 0.9 * pow(1.0 - max(dot(normal, view), 0.0), 4.0));
    float foam = smoothstep(0.0, 0.7, pattern.z * near + sqrt(max(vWater.z, 0.0)) * 1.5 - 0.75);
    gl_FragColor = vec4(mix(color, vec3(0.95), foam * smoothstep(0.0, 0.05, vWater.z)), 1.0);
    #include <colorspace_fragment>
  }`;

export const material = new THREE.ShaderMaterial({
  vertexShader, fragmentShader, uniforms: { seconds: { value: 0 } },
});
