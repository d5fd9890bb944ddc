// Starts Pyodide from the parts that the page has fetched, and passes messages to host.py.

const TYPES = { mjs: "text/javascript", wasm: "application/wasm" };
let handle;

async function unpacked([name, blob]) {
  const headers = { "Content-Type": TYPES[name.split(".").at(-1)] ?? "" };
  const stream = blob.stream().pipeThrough(new DecompressionStream("gzip"));
  return [name, await new Response(stream, { headers }).blob()];
}

async function start(parts) {
  const files = Object.fromEntries(await Promise.all(Object.entries(parts).map(unpacked)));
  // Pyodide asks for its files by address. They are all here, and it has no need of the network.
  self.fetch = async (address) => new Response(files[`${address}`.split("/").at(-1)]);
  const load = (name) => import(URL.createObjectURL(files[name]));
  const { loadPyodide } = await load("pyodide.mjs");
  const python = await loadPyodide({
    indexURL: new URL("python/", location).href,
    createPyodideModule: (await load("pyodide.asm.mjs")).default,
  });
  const extractDir = python.runPython("import site; site.getsitepackages()[0]");
  for (const name of ["libraries.zip", "course.zip"]) {
    python.unpackArchive(await files[name].arrayBuffer(), "zip", { extractDir });
  }
  handle = python.pyimport("tools.book.host").handle;
  return "null";
}

onmessage = async ({ data: { id, parts, message } }) => {
  try {
    postMessage({ id, reply: parts ? await start(parts) : handle(message) });
  } catch (error) {
    postMessage({ failure: `${error.message ?? error}`.trim().split("\n").at(-1) || error.name });
  }
};

// If its WebAssembly cannot be had, Pyodide only warns, and then waits for ever.
console.warn = (words) =>
  /wasm instantiation failed/.test(words) && postMessage({ failure: words });
