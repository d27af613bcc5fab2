// Report how much larger than 1280×720 the window is, in tenths.
export default function ({ data, setStateValue }) {
  function report() {
    const scale = Math.floor(10 * Math.min(innerWidth / 1280, innerHeight / 720)) / 10;
    if (scale !== data) setStateValue("scale", scale);
  }

  report();
  addEventListener("resize", report);
  return () => removeEventListener("resize", report);
}
