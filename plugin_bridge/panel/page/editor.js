// The page of `plugin-bridge edit`: the File tab by itself.

import { byId, guardDoubleClicks } from "./dom.js";
import { fileTab, showWork, startFiles } from "./file.js";
import { onRedraw, redraw, render } from "./view.js";

onRedraw(() => {
  showWork(true);
  render(byId("file"), fileTab());
});

guardDoubleClicks();
startFiles(redraw);
redraw();
