// Runs the tests of the WebAssembly module that is named on the command line.

import { readFileSync } from "node:fs";

const frozen = new URL("../../fixtures/frozen/", import.meta.url);

const bytesAt = (start, length) => new Uint8Array(instance.exports.memory.buffer, start, length);
const textAt = (start, length) => new TextDecoder().decode(bytesAt(start, length));

const host = {
  print(text, length) {
    console.log(textAt(text, length));
  },
  read(name, nameLength, buffer, capacity) {
    const file = readFileSync(new URL(textAt(name, nameLength), frozen));
    bytesAt(buffer, capacity).set(file.subarray(0, capacity));
    return file.length;
  },
};

const { instance } = await WebAssembly.instantiate(readFileSync(process.argv[2]), { host });

// A failed assertion traps, which ends this script with an error.
const tests = Object.keys(instance.exports).filter((name) => name.startsWith("test_"));
if (tests.length === 0) throw new Error("the module has no tests");
for (const name of tests) {
  instance.exports[name]();
  console.log(`${name} ... ok`);
}
console.log(`${tests.length} passed, 0 failed`);
