// Fails unless the Khronos validator has nothing against a .glb, and prints its nodes.
import assert from "node:assert/strict";
import { readFileSync } from "node:fs";
import validator from "gltf-validator";

const file = readFileSync(process.argv[2]);
const { issues } = await validator.validateBytes(new Uint8Array(file));
assert.deepEqual(
  issues.messages.filter((it) => it.severity < 2),
  [],
);
console.log(
  JSON.parse(file.subarray(20, 20 + file.readUInt32LE(12)))
    .nodes.map((it) => it.name)
    .join("\n"),
);
