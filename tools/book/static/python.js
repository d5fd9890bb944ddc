// A Python in a worker, so that the page stays responsive whatever it does.

const FOLDER = new URL("python/", import.meta.url);
const SILENCE = 30000; // ms without a byte, after which a download counts as failed
const megabytes = (bytes) => (bytes / 1e6).toFixed(1);

let download; // one for the page, whoever asks
let cache = "force-cache"; // a part's name changes with its content, so any copy will do
const watchers = new Set();

async function fetchParts() {
  const abort = new AbortController();
  let timer;
  const heard = () => {
    clearTimeout(timer);
    timer = setTimeout(() => abort.abort(new Error("the server went silent")), SILENCE);
  };
  const get = async (file, cache) => {
    const response = await fetch(new URL(file, FOLDER), { cache, signal: abort.signal });
    if (!response.ok && cache === "force-cache") return get(file, "reload"); // it keeps errors too
    if (!response.ok) throw new Error(`the server answered ${response.status}`);
    return response;
  };
  try {
    heard();
    const parts = Object.entries(await (await get("parts.json", "no-cache")).json());
    const total = parts.reduce((sum, [, { size }]) => sum + size, 0);
    let done = 0;
    const count = (chunk, stream) => {
      heard();
      done += chunk.length;
      const words = `Fetching Python: ${megabytes(done)} of ${megabytes(total)} MB`;
      for (const say of watchers) say(words, done / total);
      stream.enqueue(chunk);
    };
    const load = async ([name, { file }]) => {
      const counted = (await get(file, cache)).body.pipeThrough(
        new TransformStream({ transform: count }),
      );
      return [name, await new Response(counted).blob()];
    };
    return Object.fromEntries(await Promise.all(parts.map(load)));
  } catch (error) {
    abort.abort();
    download = null;
    throw new Error(
      `Python did not arrive (${error.message}). Check the connection, and try again.`,
    );
  } finally {
    clearTimeout(timer);
  }
}

export class Python {
  calls = new Map(); // those that wait for their reply
  count = 0;

  // `say(words, share)` hears of the progress.
  async start(say) {
    watchers.add(say);
    try {
      await (this.started ??= this.launch());
    } finally {
      watchers.delete(say);
    }
  }

  launch() {
    const worker = (this.worker = new Worker(new URL("worker.js", import.meta.url), {
      type: "module",
    }));
    worker.onmessage = ({ data: { id, reply, failure } }) => {
      if (failure) return this.fail(failure);
      this.calls.get(id).resolve(JSON.parse(reply));
      this.calls.delete(id);
    };
    worker.onerror = ({ message }) => this.fail(message ?? "its script did not load");
    const boot = (parts) => {
      if (this.worker !== worker) return; // it was stopped meanwhile
      for (const say of watchers) say("Starting Python…", null);
      worker.postMessage({ id: 0, parts });
    };
    (download ??= fetchParts()).then(boot, ({ message }) => this.end(message));
    return this.reply(0).then(() => (this.isReady = true));
  }

  reply(id) {
    return new Promise((resolve, reject) => this.calls.set(id, { resolve, reject }));
  }

  // Call a function of host.py.
  async call(...message) {
    if (!this.isReady) throw new Error("Python has stopped.");
    this.worker.postMessage({ id: ++this.count, message: JSON.stringify(message) });
    return this.reply(this.count);
  }

  fail(why) {
    if (!this.isReady) [download, cache] = [null, "reload"]; // a part may be damaged
    const isRecursion = this.isReady && /call stack|recursion/i.test(why);
    this.end(
      isRecursion ? "The recursion went too deep." : `Python failed in this browser: ${why}`,
    );
  }

  // Only ending its worker can interrupt a loop, unless the web server sends special headers.
  end(why) {
    this.worker?.terminate();
    this.worker = this.started = this.isReady = null;
    for (const { reject } of this.calls.values()) reject(new Error(why));
    this.calls.clear();
  }
}
