// Keep how a map is looked at in the address: its switches, Follow, and a camera that was moved.

import { currentParams, onAddress, writeAddress } from "../../js/address.js";

/** @import {LiveMap} from "./live.js" */

export class Look {
  /** @param {LiveMap} map @param {string[]} names of options @param {AbortSignal} signal */
  constructor(map, names, signal) {
    this.map = map;
    this.names = names;
    const page = location.pathname;
    const stop = onAddress(() => location.pathname === page && this.read());
    signal.addEventListener("abort", stop);
  }

  /** Make the map as the address has it. What cannot be used is left as usual. */
  read() {
    const [{ map }, params] = [this, currentParams()];
    for (const name of this.names) map.controls.setOption(name, params.get(name));
    map.controls.isFollowing = params.get("follow") === "1";
    const parts = (params.get("camera") ?? "").split(",").map(Number.parseFloat);
    const [longitude, latitude, zoom] = parts;
    if (Math.abs(longitude) <= 180 && Math.abs(latitude) <= 85 && Number.isFinite(zoom)) {
      map.camera.hold({ longitude, latitude, zoom });
    } else if (map.camera.isHeld) {
      map.refit();
    }
    map.invalidate();
  }

  /** @param {string} name @param {string | number | null | undefined} value */
  writeOption(name, value) {
    if (this.names.includes(name)) writeAddress({ [name]: value });
  }

  /** A camera that moves by itself is left out, so that a link fits any window. */
  writeCamera() {
    const [{ view, isHeld }, { isFollowing }] = [this.map.camera, this.map.controls];
    const place = `${view.longitude.toFixed(5)},${view.latitude.toFixed(5)}`;
    const camera = isHeld || isFollowing ? `${place},${view.zoom.toFixed(2)}` : null;
    const [follow, params] = [isFollowing ? "1" : null, currentParams()];
    if (params.get("camera") !== camera || params.get("follow") !== follow) {
      writeAddress({ camera, follow });
    }
  }
}
