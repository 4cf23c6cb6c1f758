// Runs a test firmware under node, with the two imports of src/platform/wasm.rs.
import { readFileSync, writeSync } from "node:fs";

/** @type {WebAssembly.Imports} */
const imports = {
  host: {
    /** @type {(address: number, length: number) => number} */
    write: (address, length) => writeSync(1, new Uint8Array(instance.exports.memory.buffer, address, length)),
    /** @type {(status: number) => never} */
    exit: (status) => process.exit(status),
  },
};
const { instance } = await WebAssembly.instantiate(readFileSync(process.argv[2]), imports);
instance.exports.start();
