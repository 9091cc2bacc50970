"""Reading values back from an SVG panel."""

from xml.etree import ElementTree

import numpy as np


def shapes(svg, name):
    return [element for element in ElementTree.fromstring(svg) if element.tag.endswith("}" + name)]


def read(svg, axis, ticks):
    """From a place in the drawing to its value, by the labels of two ticks. A label stands 4 below its height."""
    places = {text.text: float(text.get(axis)) - 4 * (axis == "y") for text in shapes(svg, "text")}
    line = np.polyfit([places[str(tick)] for tick in ticks], ticks, 1)
    return lambda *at: np.polyval(line, np.array(at, float))
