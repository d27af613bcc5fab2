/** @param {{data: number, setStateValue: Function}} component */
export default function ({ data, setStateValue }) {
  // How much larger than 1280×720 the window is, in tenths.
  function reportScale() {
    const scale = Math.floor(10 * Math.min(innerWidth / 1280, innerHeight / 720)) / 10;
    if (scale !== data) setStateValue("scale", scale);
  }

  // A control that was worked with the mouse would keep the arrow keys from Back and Next.
  function freeArrowKeys() {
    setTimeout(() => {
      const active = document.activeElement;
      if (active instanceof HTMLElement && active.closest(".st-key-lesson")) active.blur();
    });
  }

  const listening = new AbortController();
  addEventListener("resize", reportScale, { signal: listening.signal });
  addEventListener("pointerup", freeArrowKeys, { signal: listening.signal, capture: true });
  reportScale();
  return () => listening.abort();
}
