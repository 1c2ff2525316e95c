// Reading an export's tiles, of any target, and making each a mesh. X is east, Y up and Z south.

import * as THREE from 'three';
import { EXRLoader } from 'three/addons/loaders/EXRLoader.js';

const loader = new EXRLoader().setDataType(THREE.FloatType);

// A function for each quantity, which gives its value at a pixel. Rows run from the south.
async function quantities(manifest, tile) {
  const found = {};
  await Promise.all(Object.entries(manifest.layers).map(async ([layer, names]) => {
    const flat = tile.flat[layer];
    const data = flat ?? (await loader.loadAsync(`../${tile.files[layer]}`)).image.data;
    for (const [key, name] of Object.entries(names)) {
      const { zero, scale } = manifest.encoding[layer][key];
      const channel = 'RGB'.indexOf(key);
      found[name] = (pixel) => (data[flat ? channel : 4 * pixel + channel] - zero) * scale;
    }
  }));
  found.velocity_x ??= (pixel) => found.direction_x(pixel) * found.speed(pixel);
  found.velocity_y ??= (pixel) => found.direction_y(pixel) * found.speed(pixel);
  return found;
}

// Vertices are the pixels' corners. Each is the mean of the four round it, leaving out dry ones.
export async function loadGeometry(manifest, tile, cellSize) {
  const at = await quantities(manifest, tile);
  const side = manifest.tile_size + 1;
  const drawn = new Uint8Array(side * side);
  const [position, water, kind] = [3, 4, 2].map((size) => new Float32Array(size * side * side));
  for (let vertex = 0; vertex < side * side; vertex++) {
    const [x, y] = [vertex % side, Math.floor(vertex / side)];
    const first = y * (side + 1) + x;
    const around = [first, first + 1, first + side + 1, first + side + 2];
    const near = around.filter((pixel) => at.material_id(pixel) > 0.5);
    if (!near.length) continue;
    const wet = near.filter((pixel) => at.depth(pixel) > 0);
    const counted = wet.length ? wet : near;
    const mean = (value) => counted.reduce((sum, pixel) => sum + value(pixel), 0) / counted.length;
    drawn[vertex] = 1;
    position.set([x * cellSize, mean(at.height), -y * cellSize], 3 * vertex);
    const depth = mean(at.depth) * wet.length / 4;
    water.set([mean(at.velocity_x), -mean(at.velocity_y), mean(at.foam), depth], 4 * vertex);
    // A coarse pixel stands for its wet part, so only the finest level has a true shore.
    const shore = cellSize > manifest.cell_size ? wet.length - 0.5
      : around.reduce((sum, pixel) => sum + at.shore_distance(pixel), 0);
    kind.set([at.material_id(counted[0]), shore], 2 * vertex);
  }
  const index = [];
  for (let a = 0; a < side * (side - 1); a++) {
    const [b, c, d] = [a + 1, a + side + 1, a + side];
    if (b % side && drawn[a] && drawn[b] && drawn[c] && drawn[d]) index.push(a, b, c, a, c, d);
  }
  return new THREE.BufferGeometry().setIndex(index)
    .setAttribute('position', new THREE.BufferAttribute(position, 3))
    .setAttribute('water', new THREE.BufferAttribute(water, 4))
    .setAttribute('kind', new THREE.BufferAttribute(kind, 2));
}
