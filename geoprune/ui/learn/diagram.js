// Show the server's SVG, and report where its handle is dragged. The server redraws it.
const PATIENCE_MS = 500;

/** @param {{data: string, parentElement: any, setStateValue: Function}} component */
export default function ({ data, parentElement, setStateValue }) {
  const frame = parentElement.querySelector("div");
  frame.innerHTML = data;

  // One report is under way at a time, so a slow server is never left with a queue.
  function report() {
    clearTimeout(frame.awaiting);
    frame.awaiting = null;
    if (frame.unsent) {
      setStateValue("point", frame.unsent);
      frame.unsent = null;
      frame.awaiting = setTimeout(report, PATIENCE_MS);
    }
  }

  /** @param {PointerEvent} event */
  function follow(event) {
    if (event.buttons !== 1 || !frame.querySelector("[data-handle]")) return;
    const toDiagram = frame.firstChild.getScreenCTM().inverse();
    const { x, y } = new DOMPoint(event.clientX, event.clientY).matrixTransform(toDiagram);
    frame.setPointerCapture(event.pointerId);
    frame.unsent = [Math.round(x), Math.round(y)];
    if (!frame.awaiting) report();
  }

  frame.onpointerdown = frame.onpointermove = follow;
  report();
}
