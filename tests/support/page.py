"""What a player does on the page, in Chromium."""

from contextlib import contextmanager

from playwright.sync_api import expect

from plugin_bridge import load_preset

# The middle of the pixels of a colour, in shares of the canvas; null if there are next to none.
FIND_COLOUR = """(canvas, [red, green, blue]) => {
  const copy = new OffscreenCanvas(canvas.width, canvas.height).getContext("2d");
  copy.drawImage(canvas, 0, 0);
  const { data, width, height } = copy.getImageData(0, 0, canvas.width, canvas.height);
  let count = 0, across = 0, down = 0;
  for (let n = 0; n < data.length; n += 4) {
    if (data[n] === red && data[n + 1] === green && data[n + 2] === blue && data[n + 3] === 255) {
      count++;
      across += (n / 4) % width;
      down += Math.floor(n / 4 / width);
    }
  }
  return count > 30 ? [across / count / width, down / count / height] : null;
}"""
HOLD = """() => {
  const { send } = WebSocket.prototype, held = [];
  WebSocket.prototype.send = function (text) { held.push(() => send.call(this, text)); };
  window.release = () => {
    WebSocket.prototype.send = send;
    held.forEach((go) => go());
  };
}"""
ENGINE = '(await import("./engine.js")).engine'


def button(page, name):
    return page.get_by_role("button", name=name, exact=True)


def field(page, label):
    return page.get_by_label(label, exact=True)


def dialog(page):
    return page.get_by_role("dialog")


def shown(page, slider, text):
    expect(field(page, slider)).to_have_attribute("aria-valuetext", text)


def open_tab(page, name):
    page.get_by_role("tab", name=name).click()


def enter(control, text):
    control.fill(text)
    control.press("Enter")


def painted(page, canvas, colour):
    return page.locator(f"#{canvas}").evaluate(FIND_COLOUR, colour)


def saved(page, name="mine"):
    button(page, "Save").click()
    enter(field(page, "Name"), name)
    expect(field(page, "Preset")).to_have_value(name)
    return load_preset(name)


def settled(page):
    """The engine's state, once it has answered all that the page has asked."""
    harmless = "{ do: 'cancel_calibration' }"
    return page.evaluate(f"async () => (await {ENGINE}.ask({harmless}), {ENGINE}.told)")


@contextmanager
def held_back(page):
    """As if the engine were busy: it gets none of the page's commands until the end."""
    page.evaluate(HOLD)
    yield
    page.evaluate("release()")


def tell(page, change):
    """Shows the page a state that this computer cannot give. `change` is JavaScript on `state`."""
    page.evaluate(
        f"async () => {{ const state = {ENGINE}.told; {change};"
        '(await import("./view.js")).redraw(); }'
    )
