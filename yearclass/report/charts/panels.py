"""The lake report's two kinds of drawing, as SVG.

A large lake has forty of them. From a template each takes a millisecond, and from matplotlib a tenth of a second.
"""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

from yearclass.report.templating import render

_BLUE = "#0072B2"
_ORANGE = "#D55E00"
_GREEN = "#00795a"
_GREY = "#444"
_FAINT = "#ddd"
_LEFT = 46  # margins
_RIGHT = 14
_TOP = 24
_ROW = 62  # the height of one survey's lengths
_LEAST_HEIGHT = 140  # of all together
_FURTHEST = 2.5  # times the largest value; an interval that runs further is cut
_GAP = 0.6  # between bars
_THINNEST_BAR = 0.5
_LONG_FISH_MM = 700  # longer fish would take over 70 bars of 10 mm


class Point(NamedTuple):
    year: int
    value: float
    low: float | None
    high: float | None
    is_doubtful: bool


@dataclass(frozen=True)
class Scale:
    first: float
    last: float
    start: float  # in pixels
    end: float

    def __call__(self, value: float) -> float:
        return self.start + (value - self.first) / (self.last - self.first) * (self.end - self.start)

    def ticks(self, most: int, least_step: float = 0) -> list[float]:
        rough = max((self.last - self.first) / most, least_step)
        power = 10 ** math.floor(math.log10(rough))
        step = next(power * round_number for round_number in (1, 2, 5, 10) if power * round_number >= rough)
        first = math.ceil(self.first / step)
        last = math.floor(self.last / step)
        return [step * n for n in range(first, last + 1)]


@dataclass
class Drawing:
    title: str
    width: int
    height: int
    lines: list[tuple[float, float, float, float, str, str]] = field(default_factory=list)
    bars: list[tuple[float, float, float, float]] = field(default_factory=list)
    points: list[tuple[float, float, bool]] = field(default_factory=list)
    labels: list[tuple[float, float, str, str, str]] = field(default_factory=list)

    def line(self, x1: float, y1: float, x2: float, y2: float, colour: str, dashes: str = "none") -> None:
        self.lines.append((x1, y1, x2, y2, colour, dashes))

    def label(self, x: float, y: float, text: str, anchor: str = "middle", colour: str = _GREY) -> None:
        self.labels.append((x, y, anchor, colour, text))

    def bottom_axis(self, x: Scale, y: float, form: str) -> None:
        self.line(x.start, y, x.end, y, _GREY)
        for tick in x.ticks(7, least_step=1):
            self.line(x(tick), y, x(tick), y + 4, _GREY)
            self.label(x(tick), y + 16, format(tick, form))

    def svg(self, is_simulated: bool) -> str:
        if is_simulated:
            self.label(self.width - 2, self.height - 2, "simulated", "end", "#777")
        return render("panel.svg", **vars(self))


def over_years(
    title: str,
    points: Sequence[Point],
    years: tuple[int, int],
    marks: Mapping[str, Sequence[float]],
    is_simulated: bool,
    span: tuple[float, float] = (0, 0),
) -> str:
    """Values with their intervals. `marks` has the times of `rules` and of `stockings`. The axis covers `span`."""
    drawing = Drawing(title, 320, 190 + 10 * is_simulated)
    values = [point.value for point in points]
    reach = max(values) - min(*values, span[0])
    lows = [max(point.low or 0, min(values) - reach) for point in points if point.low is not None]
    highs = [min(point.high, max(values) + (_FURTHEST - 1) * reach) for point in points if point.high is not None]
    top = max(*values, *highs, span[1]) or 1
    bottom = min(*values, *lows, span[0])
    x = Scale(years[0] - 0.6, years[1] + 0.6, _LEFT, drawing.width - _RIGHT)
    y = Scale(bottom, top + 0.05 * (top - bottom), 166, _TOP)
    for tick in y.ticks(5):
        drawing.line(x.start, y(tick), x.end, y(tick), _FAINT)
        drawing.label(x.start - 5, y(tick) + 4, f"{round(tick, 9):,.10g}", "end")
    drawing.bottom_axis(x, y.start, ".0f")
    for when in (when for when in marks["rules"] if x.first <= when <= x.last):
        drawing.line(x(when), y.start, x(when), y.end, _ORANGE, "5 3")
    for when in (when for when in marks["stockings"] if x.first <= when <= x.last):
        drawing.label(x(when), y.start - 1, "▲", colour=_GREEN)
    for point in points:
        if point.low is not None:
            low = max(point.low, bottom)
            high = y.last if point.high is None else min(point.high, y.last)
            drawing.line(x(point.year), y(low), x(point.year), y(high), _BLUE)
        drawing.points.append((x(point.year), y(point.value), point.is_doubtful))
    return drawing.svg(is_simulated)


def length_frequencies(
    surveys: Mapping[str, Mapping[float, float]],
    width: float,
    edges: Mapping[str, float],
    unit: str,
    is_simulated: bool,
) -> str:
    """A row of bars for each survey, from the fish in each length group. `edges` are those of the size classes."""
    tall = max(_ROW, _LEAST_HEIGHT // len(surveys))
    drawing = Drawing("Percent of the fish measured", 440, _TOP + 14 + tall * len(surveys) + 36)
    groups = [group for fish in surveys.values() for group in fish]
    x = Scale(max(min(groups) - width, 0), max(groups) + 2 * width, _LEFT - 12, drawing.width - _RIGHT)
    bottom = drawing.height - 36
    for letter, edge in edges.items():
        if x.first < edge < x.last:
            drawing.line(x(edge), _TOP + 8, x(edge), bottom, "#aaa", "2 3")
            drawing.label(x(edge), _TOP + 5, letter)
    tallest = max(100 * max(fish.values()) / sum(fish.values()) for fish in surveys.values())
    for row, (name, fish) in enumerate(surveys.items()):
        base = bottom - tall * (len(surveys) - 1 - row)
        y = Scale(0, tallest, base, base - tall + 14)
        total = sum(fish.values())
        for group, number in fish.items():
            top = y(100 * number / total)
            left = x(group) + _GAP / 2
            breadth = max(x(group + width) - x(group) - _GAP, _THINNEST_BAR)
            drawing.bars.append((left, top, breadth, base - top))
        drawing.line(x.start, base, x.end, base, _GREY)
        drawing.line(x.start, base, x.start, y.end, _GREY)
        for tick in (0, y.ticks(3)[-1]):
            drawing.line(x.start - 3, y(tick), x.start, y(tick), _GREY)
            drawing.label(x.start - 5, y(tick) + 4, f"{tick:g}", "end")
        drawing.label(x.end, y.end - 1, f"{name}: {total:,.0f} fish", "end")
    drawing.bottom_axis(x, bottom, "g")
    drawing.label((x.start + x.end) / 2, bottom + 31, f"Length ({unit})")
    return drawing.svg(is_simulated)


def group_width_mm(longest_mm: float) -> int:
    return 10 if longest_mm < _LONG_FISH_MM else 25
