"""The colours that a reader sees, whatever CSS made them."""

# A canvas resolves color-mix() and blends translucent layers, as the page does.
PAINT = """(element, property) => {
  const layers = [];
  for (let at = element; at; at = at.parentElement ?? at.getRootNode().host) {
    layers.unshift(getComputedStyle(at).backgroundColor);
  }
  const pen = new OffscreenCanvas(1, 1).getContext("2d");
  for (const colour of ["white", ...layers, getComputedStyle(element)[property]]) {
    pen.fillStyle = colour;
    pen.fillRect(0, 0, 1, 1);
  }
  return [...pen.getImageData(0, 0, 1, 1).data].slice(0, 3);
}"""


def luminance(locator, css_property="backgroundColor"):
    """WCAG's relative luminance, from 0 for black to 1 for white."""
    channels = [value / 255 for value in locator.evaluate(PAINT, css_property)]
    red, green, blue = (
        c / 12.92 if c <= 0.04045 else ((c + 0.055) / 1.055) ** 2.4 for c in channels
    )
    return 0.2126 * red + 0.7152 * green + 0.0722 * blue


def contrast(locator, css_property):
    """WCAG's ratio of a colour to its background. Text needs 4.5, and a line 3."""
    darker, lighter = sorted((luminance(locator), luminance(locator, css_property)))
    return (lighter + 0.05) / (darker + 0.05)
