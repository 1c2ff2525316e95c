// Shows an export, streaming in finer tiles as the camera nears them.
// ?x=&y=&distance= starts at a place, in the metres of the scene that was exported.

import * as THREE from 'three';
import { MapControls } from 'three/addons/controls/MapControls.js';
import { loadGeometry } from './tiles.js';
import { material } from './water.js';

const REACH = 2.5; // a tile gives way to its children within this many of its sides
const MOST_LOADING = 6;
const FORGOTTEN_AFTER = 20_000; // ms

const status = document.getElementById('status');
const fail = (error) => { status.textContent = `Cannot show the water: ${error.message}`; };
addEventListener('error', fail);

const manifest = await (await fetch('../manifest.json')).json();
if (manifest.version > 1) throw new Error('the export is newer than this page');
document.title = document.getElementById('title').textContent = manifest.title || 'Water';

// Positions are measured from the export's origin, for precision.
const [west, south] = manifest.origin;
const [lowest, highest] = manifest.height_range;
const levels = [manifest, ...manifest.levels].map(({ tiles, cell_size: cell }) => tiles.map((tile) => {
  const [x, z, size] = [tile.origin[0] - west, south - tile.origin[1], cell * manifest.tile_size];
  const box = new THREE.Box3(new THREE.Vector3(x, lowest, z - size), new THREE.Vector3(x + size, highest, z));
  return { tile, cell, size, box, children: [], mesh: null, loading: false, wanted: 0 };
}));
levels.slice(1).forEach((parents, below) => {
  const byPlace = new Map(parents.map((node) => [`${node.tile.x} ${node.tile.y}`, node]));
  for (const node of levels[below]) byPlace.get(`${node.tile.x >> 1} ${node.tile.y >> 1}`)?.children.push(node);
});
const nodes = levels.flat();

const renderer = new THREE.WebGLRenderer({ antialias: true });
document.body.append(renderer.domElement);
const scene = new THREE.Scene();
scene.background = new THREE.Color('#20272b');
const camera = new THREE.PerspectiveCamera(45);
const controls = new MapControls(camera, renderer.domElement);
Object.assign(controls, { maxPolarAngle: 1.45, zoomToCursor: true });

const [width, depth] = [manifest.width, manifest.height].map((cells) => cells * manifest.cell_size);
const span = Math.max(width, depth);
const asked = (name, usual) => Number(new URLSearchParams(location.search).get(name) ?? usual);
controls.target.set(asked('x', west + width / 2) - west, lowest, south - asked('y', south + depth / 2));
camera.position.set(0, 0.8, 0.6).multiplyScalar(asked('distance', 1.3 * span)).add(controls.target);
const floor = new THREE.GridHelper(span, 24, '#39444a', '#2e373c');
floor.position.set(span / 2, lowest - 3, -span / 2);
floor.material.depthWrite = false;
floor.renderOrder = -1;
scene.add(floor);

let loading = 0;
let failed = false;
let grounded = false;

// The view turns about the water's own height, once the finest tile there is known.
function ground(node) {
  const { x, z } = controls.target;
  const { min, max } = node.box;
  if (grounded || x < min.x || x > max.x || z < min.z || z > max.z) return;
  const { index, attributes: { position } } = node.mesh.geometry;
  if (!index.count) return;
  const rise = position.getY(index.getX(index.count >> 1)) - controls.target.y;
  for (const point of [controls.target, camera.position]) point.y += rise;
  grounded = !node.children.length;
}
controls.addEventListener('start', () => { grounded = true; });

function isReady(node, now) {
  node.wanted = now;
  if (!node.mesh && !node.loading && loading < MOST_LOADING) {
    node.loading = true;
    loading++;
    loadGeometry(manifest, node.tile, node.cell).then((geometry) => {
      node.mesh = new THREE.Mesh(geometry, material);
      node.mesh.position.set(node.box.min.x, 0, node.box.max.z);
      node.mesh.visible = node.loading = false;
      scene.add(node.mesh);
      ground(node);
    }).catch((error) => { failed = true; fail(error); }).finally(() => { loading--; });
  }
  return Boolean(node.mesh);
}

// A tile stays until all of its children have arrived.
function choose(node, now) {
  const isNear = node.children.length && node.box.distanceToPoint(camera.position) < REACH * node.size;
  if (!isReady(node, now)) return [];
  if (isNear && node.children.map((child) => isReady(child, now)).every(Boolean)) {
    return node.children.flatMap((child) => choose(child, now));
  }
  return [node];
}

function resize() {
  renderer.setPixelRatio(devicePixelRatio);
  renderer.setSize(innerWidth, innerHeight);
  camera.aspect = innerWidth / innerHeight;
}
addEventListener('resize', resize);
resize();

renderer.setAnimationLoop((now) => {
  controls.update();
  const distance = camera.position.distanceTo(controls.target);
  Object.assign(camera, { near: distance / 100, far: distance * 4 + span * 2 });
  camera.updateProjectionMatrix();
  const shown = new Set(levels.at(-1).flatMap((node) => choose(node, now)));
  for (const node of nodes.filter(({ mesh }) => mesh)) {
    node.mesh.visible = shown.has(node);
    if (now - node.wanted > FORGOTTEN_AFTER) {
      node.mesh.removeFromParent().geometry.dispose();
      node.mesh = null;
    }
  }
  const finest = Math.min(...[...shown].map(({ cell }) => cell));
  if (!failed) status.textContent = loading ? 'Loading…' : `${shown.size} tiles, down to ${finest} m`;
  material.uniforms.seconds.value = now / 1000;
  renderer.render(scene, camera);
});
