// Run as the page arrives, while the server is still loading its engine. See ui/head_start.py.

import preload from "../map/js/deck.js";
import "./shell.js";

preload();
