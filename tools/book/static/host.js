// The book's host for explorers: it carries their requests to a Python in this browser.

import { Explorer } from "./front/explorer.js";
import { Python } from "./python.js";

// A reader's code has a Python of its own, so that stopping it leaves the pictures alone.
const [pictures, answers] = [new Python(), new Python()];

export const stop = () => answers.end("Stopped. Your answer is still here.");

export async function explore(key, source, place, say, onEnd) {
  await pictures.start(say);
  say("Drawing…", null);
  show(pictures, key, await pictures.call("explore", key, source), place, onEnd);
}

export async function answer(key, source, earlier, place, say) {
  clear(place);
  await answers.start(say);
  say("Running…", null);
  const outcome = await answers.call("answer", key, source, earlier);
  if (outcome.frame) show(answers, key, outcome, place, () => {});
  return outcome;
}

function clear(place) {
  place.explorer?.close();
  place.replaceChildren();
}

function show(python, key, first, place, onEnd) {
  let backdrop;
  const draw = (reply) => {
    if (reply.backdrop) backdrop = JSON.parse(reply.backdrop);
    explorer.show(reply.frame, backdrop);
  };
  const fail = (error) => {
    clear(place);
    onEnd(`It is a still again. ${error.message}`);
  };
  const { worker } = python; // a Python that is started anew knows nothing of this explorer
  const explorer = new Explorer(place, (wish) =>
    python.worker === worker
      ? python.call("request", key, wish).then(draw, fail)
      : fail(new Error("Its Python has stopped.")),
  );
  place.explorer = explorer;
  draw(first);
}
