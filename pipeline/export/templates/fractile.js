// Fractile's close-up detail for three.js (r163 or newer). `material.fractile.detail.value` sets its strength.
import * as THREE from "three";

const EXTENSION = "FRACTILE_bake";
const VERSION = 1;

// For each result: the piece of three.js's shader that it replaces, and with what.
const CHUNKS = {
  roughness: ["roughnessmap_fragment", "float roughnessFactor = roughness * fractile_out_roughness;"],
  metallic: ["metalnessmap_fragment", "float metalnessFactor = metalness * fractile_out_metallic;"],
  emission: ["emissivemap_fragment", "totalEmissiveRadiance *= fractile_out_emission;"],
  ao: ["aomap_fragment", "reflectedLight.indirectDiffuse *= fractile_out_ao;"],
  color: ["map_fragment", "diffuseColor.rgb *= fractile_out_color;"],
  alpha: ["alphamap_fragment", "diffuseColor.a *= fractile_out_alpha;"],
  normal: ["normal_fragment_maps", "normal = fractileBent(normal, -vViewPosition, fractile_out_normal);"],
};

// The tangent frame follows from how position and UV change across the screen. V runs down, and green points up.
const BENT = `
vec3 fractileBent(vec3 normal, vec3 place, vec3 slope) {
  vec3 acrossY = cross(dFdy(place), normal), acrossX = cross(normal, dFdx(place));
  vec2 byX = dFdx(vFractileUv), byY = dFdy(vFractileUv);
  vec3 right = acrossY * byX.x + acrossX * byY.x, down = acrossY * byX.y + acrossX * byY.y;
  float scale = inversesqrt(max(max(dot(right, right), dot(down, down)), 1e-36));
  return normalize((right * slope.x - down * slope.y) * scale + normal * slope.z);
}`;

/** A material for geometry whose V runs upward, as three.js's own does. Pass `material` to choose its kind. */
export async function loadFractileMaterial(url, material = new THREE.MeshStandardMaterial()) {
  const address = new URL(url, document.baseURI);
  const bake = await new THREE.FileLoader().setResponseType("json").loadAsync(address.href);
  const textures = await Promise.all(bake.textures.map((entry) => loadTexture(new URL(entry.uri, address).href, entry)));
  const has = (name) => bake.outputs.some((output) => output.name === name);
  if (has("metallic")) material.metalness = 1;
  if (has("emission")) material.emissive?.set(0xffffff);
  if (has("alpha")) material.alphaTest ||= 0.5;
  return applyBake(material, bake, textures, new THREE.Matrix3().set(1, 0, 0, 0, -1, 1, 0, 0, 1));
}

/** `new GLTFLoader().register((parser) => new FractilePlugin(parser))` */
export class FractilePlugin {
  name = EXTENSION;

  constructor(parser) {
    this.parser = parser;
  }

  async afterRoot({ scenes }) {
    const materials = new Set();
    for (const scene of scenes) scene.traverse(({ material }) => [material ?? []].flat().forEach((one) => materials.add(one)));
    await Promise.all([...materials].map((material) => this.upgrade(material)));
  }

  async upgrade(material) {
    const bake = this.parser.json.materials?.[this.parser.associations.get(material)?.materials]?.extensions?.[EXTENSION];
    if (!bake) return;
    const shared = await Promise.all(bake.textures.map(({ index }) => this.parser.getDependency("texture", index)));
    const plain = material.map ?? material.normalMap ?? material.roughnessMap;
    plain?.updateMatrix();
    applyBake(material, bake, shared.map((texture) => texture.clone()), plain?.matrix ?? new THREE.Matrix3());
  }
}

async function loadTexture(address, { width, height }) {
  if (!width) return new THREE.TextureLoader().loadAsync(address);
  const values = new Float32Array(await new THREE.FileLoader().setResponseType("arraybuffer").loadAsync(address));
  return new THREE.DataTexture(values, width, height, THREE.RGBAFormat, THREE.FloatType);
}

function asData(texture, filter) {
  const near = filter === "nearest" ? THREE.NearestFilter : THREE.LinearFilter;
  const hasMipmaps = filter === "mipmapped";
  return Object.assign(texture, {
    colorSpace: THREE.NoColorSpace,
    flipY: false,
    wrapS: THREE.RepeatWrapping,
    wrapT: THREE.RepeatWrapping,
    magFilter: near,
    minFilter: hasMipmaps ? THREE.LinearMipmapLinearFilter : near,
    generateMipmaps: hasMipmaps,
    needsUpdate: true,
  });
}

function applyBake(material, bake, textures, transform) {
  if (bake.version > VERSION) throw new Error(`This bake has version ${bake.version}. Use the fractile.js that came with it.`);
  material.fractile = { detail: { value: 1 }, transform: { value: transform } };
  const uniforms = { fractileDetail: material.fractile.detail, fractileTransform: material.fractile.transform };
  bake.textures.forEach(({ uniform, filter }, index) => (uniforms[uniform] = { value: asData(textures[index], filter) }));
  const samplers = bake.textures.map(({ uniform }) => `uniform sampler2D ${uniform};`);
  const variables = bake.outputs.map(({ name, width }) => `${width > 1 ? `vec${width}` : "float"} fractile_out_${name};`);
  const call = `${bake.function}(vFractileUv, fractileDetail, ${bake.outputs.map(({ name }) => `fractile_out_${name}`)});`;
  const head = ["varying vec2 vFractileUv;", "uniform float fractileDetail;", ...samplers, bake.glsl, BENT];

  material.customProgramCacheKey = () => bake.glsl;
  material.onBeforeCompile = (shader) => {
    Object.assign(shader.uniforms, uniforms);
    shader.vertexShader = shader.vertexShader.replace(
      "void main() {",
      "varying vec2 vFractileUv;\nuniform mat3 fractileTransform;\nvoid main() {\nvFractileUv = (fractileTransform * vec3(uv, 1.0)).xy;",
    );
    let code = shader.fragmentShader.replace("void main() {", [...head, "void main() {", ...variables, call].join("\n"));
    for (const [chunk, replacement] of bake.outputs.map(({ name }) => CHUNKS[name]).filter(Boolean)) {
      code = code.replace(`#include <${chunk}>`, replacement);
    }
    shader.fragmentShader = code;
  };
  material.needsUpdate = true;
  return material;
}
