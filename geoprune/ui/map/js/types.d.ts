// What Python sends the live map. frames.py, tracks.py and view.py write these.

/** pydeck's copy of deck.gl, which comes with no types. */
// biome-ignore lint/suspicious/noExplicitAny: nothing describes the bundle
export type Untyped = any;

export type Place = [lon: number, lat: number];
export type Corners = [southWest: Place, northEast: Place];
export type View = { longitude: number; latitude: number; zoom: number };
export type Params = Record<string, string | number | null | undefined>;

/** Numbers that travelled as binary, `width` to a row. */
export type Column = (Float32Array | Int32Array | Uint16Array) & { width: number };

/** picture/marks.py says what these fields mean. */
export interface Row {
  p?: Place;
  path?: Place[];
  ring?: Place[] | Place[][];
  t?: string;
  label?: string;
  short?: string;
  a?: Place;
  b?: Place;
  heading?: number;
  load?: number;
  stops?: string[];
  offset?: [number, number];
  along?: Place[];
  stays?: boolean;
  vehicle?: number;
  handle?: string;
  gesture?: Params;
  go?: string;
  opens_from?: Place;
  [field: string]: unknown;
}

/** A pydeck layer as JSON. */
export interface Layer<Data = Row[]> {
  "@@type": string;
  id: string;
  data: Data;
  pickable?: boolean;
  [property: string]: Untyped;
}

export interface Handle {
  name: string;
  description: string;
  places: Place[];
  kind: string;
  data: Record<string, string>;
  gesture: Params | null;
  colour: number[];
}

/** ground.py packs this. Streets are straight pieces from `a` to `b`. */
export interface PackedGround {
  backdrop: string;
  land: Place[][][];
  parks: Place[][][];
  water: Place[][][];
  a: Column;
  b: Column;
  rank: Column;
  widthsPx: number[];
  /** Each piece's position in `names`. */
  name: Column | null;
  names: string[];
  signs: [name: string, a: Place, b: Place, rank: number][];
  districts: [name: string, place: Place][];
  colours: Record<"light" | "dark", Record<string, number[]>>;
}

export interface PaneFrame {
  layers: Layer[];
  description: string;
  handles: Handle[];
  winner: string;
  tip: string;
  header: string;
  banner: string;
  footer: string;
  inset: [ends: [Place, Place], title: string] | null;
}

export interface Facts {
  request?: string;
  clockMs?: number;
  /** When the next request is decided, if there is one. */
  nextMs?: number | null;
  firstMs?: number;
  lastMs?: number;
  isFirst?: boolean;
  /** The position in the fleet of the chosen vehicle, or else of the winner. */
  vehicle?: number | null;
  chosenId?: string | null;
  /** The position of the vehicle that the panes' tips are about. */
  hovered?: number | null;
  /** Whether the fleet is left to the tracks of a Play. */
  isPlaying?: boolean;
  /** Whether a Play is slow enough for the camera to go to each request. */
  isLeisurely?: boolean;
  /** How long outlines take to open, where there is time to watch them. */
  openingMs?: number;
  /** The time of day at which the clock is 0, if it tells the time of day. */
  dayOffsetMs?: number | null;
  /** Where a Play's tracks have each vehicle, if the frame has only those on duty. */
  tracked?: Column;
  walk?: { step: number; lastStep: number };
  story?: { beat: number; isLast: boolean; holdMs: number };
}

export interface Frame {
  panes: PaneFrame[];
  focus: Corners;
  topic: string;
  slots: Record<string, string>;
  params: Record<string, string>;
  facts: Facts;
}

/** A stretch of a Play. Times count from `fromMs`. */
export interface Tracks {
  fromMs: number;
  toMs: number;
  vehicles: Column;
  /** Where each vehicle's points begin in the next three, and where the last one's end. */
  first: Column;
  ms: Column;
  p: Column;
  /** The position in `looks` that holds from each point to the next. */
  look: Column;
  looks: Layer[];
  /** The share of its seats that are taken meanwhile. */
  load: Column;
  /** Their rows are there from `from_ms` until `to_ms`, and may swell meanwhile. */
  marks: Layer<Record<string, Column>>[];
}

export interface Setup {
  layout: string;
  /** The arguments of `map/ground`. */
  ground: Record<string, string>;
  /** A frame in base 64, for a map that has no route. */
  frame?: string;
  route?: string;
  params?: Record<string, string>;
  /** More arguments, which hold only while the view is the one in `params`. */
  overlay?: Params;
  /** Whether frames are laid out for their focus, so that each new topic must fit it anew. */
  fitsExactly?: boolean;
  /** The parameters that the map keeps in the address. */
  viewNames?: string[];
  /** It changes when the script itself has changed the view. */
  revision?: string | null;
  /** How long the hand must rest before the script runs again. By default it does not. */
  restMs?: number;
  /** Whether a click on an empty spot is sent, as `click=lon,lat`. */
  takesClicks?: boolean;
  tracksRoute?: string;
  /** The options that the map keeps in the address, with Follow and its camera. */
  lookNames?: string[];
  tellsStory?: boolean;
  /** The gesture that Esc makes. By default it drops the chosen vehicle. */
  escape?: Params;
}
