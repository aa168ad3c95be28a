// Tells a test when the page has answered everything that was done to it.
// Streamlit's markup says "not running" until the server replies, which can take seconds, so this
// follows the messages themselves. `field` holds their numbers in Streamlit's protocol.
(field) => {
  const DEBOUNCE_MS = 200; // a widget holds a change back for no longer than this
  let run = "asked";

  // The top-level fields of a protobuf message: each number's value, or a part's length.
  const fieldsOf = (data) => {
    const bytes = new Uint8Array(data), found = new Map();
    let at = 0;
    const varint = () => {
      let value = 0, scale = 1;
      do [value, scale] = [value + (bytes[at] & 127) * scale, scale * 128];
      while (bytes[at++] & 128);
      return value;
    };
    while (at < bytes.length) {
      const tag = varint(), value = varint();
      found.set(tag >> 3, value);
      if ((tag & 7) === 2) at += value;
    }
    return found;
  };

  const hear = (event) => {
    const fields = fieldsOf(event.data);
    if (fields.has(field.started)) run = "started";
    const ended = fields.has(field.finished) && fields.get(field.finished) !== field.cutShort;
    if (ended && run === "started") run = "finished";
  };
  const send = WebSocket.prototype.send, heard = new WeakSet();
  WebSocket.prototype.send = function (data) {
    if (!heard.has(this)) this.addEventListener("message", hear);
    heard.add(this);
    if (fieldsOf(data).has(field.asked)) run = "asked";
    send.call(this, data);
  };

  const held = new Set(), { setTimeout: later, clearTimeout: cancel } = window;
  window.setTimeout = (act, ms = 0, ...rest) => {
    const id = later(() => (held.delete(id), act(...rest)), ms);
    if (ms <= DEBOUNCE_MS) held.add(id);
    return id;
  };
  window.clearTimeout = (id) => (held.delete(id), cancel(id));

  const all = (selector) => [...document.querySelectorAll(selector)];
  const moving = (animation) =>
    animation.playState === "running" && animation.effect.getComputedTiming().endTime < 1000;
  window.waitingFor = () => {
    const app = document.querySelector('[data-testid="stApp"]')?.dataset;
    if (app?.testConnectionState !== "CONNECTED") return "the connection";
    if (run !== "finished" || app.testScriptState !== "notRunning") return `a run (${run})`;
    if (held.size) return "a timer";
    if (all('[data-stale="true"], [data-testid="stSkeleton"]').length) return "an element";
    const blank = (chart) => chart.offsetParent && !chart.querySelector(".main-svg");
    if (all('[data-testid="stPlotlyChart"]').some(blank)) return "a chart";
    if (document.getAnimations().some(moving)) return "an animation";
  };
  // React and Plotly each draw a frame after they are told to.
  let calm = 0;
  window.idle = () => {
    calm = window.waitingFor() ? 0 : calm + 1;
    if (calm < 3) return false;
    calm = 0;
    return true;
  };
}
