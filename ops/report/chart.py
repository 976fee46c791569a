"""A chart as inline SVG: make one on two axes, draw on it, and render it.

Colours are the stylesheet's: blue, green, red, amber, violet, grey and ink. A `name` puts a
mark in the legend.
"""

from collections.abc import Iterable, Sequence

from markupsafe import Markup

from ops.report.axes import Axis
from ops.report.page import join

Point = tuple[float, float]

FULL_WIDTH = 1080
HALF_WIDTH = 500  # inside `page.columns`
_LEFT, _RIGHT, _TOP = 58, 26, 8


class Chart:
    def __init__(
        self,
        title: str,
        x: Axis,
        y: Axis,
        *,
        height: int = 240,
        width: int = FULL_WIDTH,
        x_labels: bool = True,
    ) -> None:
        """Charts stacked on one `x` line up, so only the last needs `x_labels`."""
        self._title, self._x_axis, self._y_axis = title, x, y
        self._width, self._height, self._x_labels = width, height, x_labels
        self._bottom = height - (24 if x_labels else 8)
        self._marks: list[Markup] = []
        self._legend: dict[str, str] = {}

    def line(
        self,
        points: Iterable[tuple[float, float | None]],
        colour: str,
        name: str = "",
        *,
        steps: bool = False,
    ) -> None:
        """A `y` of None breaks the line. With `steps`, each value holds until the next."""
        path, drawing = [], False
        for x, y in points:
            if drawing and steps:
                path.append(f"H{self._x(x)}" + ("" if y is None else f"V{self._y(y)}"))
            elif y is not None:
                path.append(f"{'L' if drawing else 'M'}{self._x(x)} {self._y(y)}")
            drawing = y is not None
        self._path("line", path, colour, name)

    def bars(
        self,
        bars: Iterable[tuple[float, float, float, float]],
        colour: str,
        name: str = "",
        *,
        faint: bool = False,
    ) -> None:
        """Rectangles, each as (left, right, bottom, top)."""
        path = [
            f"M{self._x(left)} {self._y(bottom)}H{self._x(right)}V{self._y(top)}H{self._x(left)}z"
            for left, right, bottom, top in bars
            if top != bottom
        ]
        self._path("area" if faint else "bar", path, f"{colour} faint" if faint else colour, name)

    def dots(
        self,
        dots: Iterable[tuple[float, float, float, str]],
        colour: str,
        name: str = "",
        *,
        rings: bool = False,
    ) -> None:
        """Circles, each as (x, y, radius in pixels, the text shown on hover)."""
        dot = Markup('<circle class="{}" cx="{}" cy="{}" r="{:.1f}"><title>{}</title></circle>')
        kind = "dot ring" if rings else "dot"
        if circles := [dot.format(kind, self._x(x), self._y(y), r, tip) for x, y, r, tip in dots]:
            self._add(join(circles), colour, name)

    def shade(self, spans: Sequence[Point], colour: str, name: str = "") -> None:
        """Tint the chart's whole height over each (left, right)."""
        low, high = self._y_axis.low, self._y_axis.high
        self.bars(((left, right, low, high) for left, right in spans), colour, name, faint=True)

    def level(self, y: float, colour: str, text: str) -> None:
        """A dashed line across the chart, such as a target."""
        self._path("line dashed", [f"M{_LEFT} {self._y(y)}H{self._width - _RIGHT}"], colour)
        self._label(self._width - _RIGHT, max(self._y(y) - 5, _TOP + 10), colour, text)

    def flag(self, x: float, colour: str, text: str = "", row: int = 0) -> None:
        """A dashed line down the chart, such as a moment. Neighbours can take different rows."""
        self._path("line dashed", [f"M{self._x(x)} {_TOP}V{self._bottom}"], colour)
        self._label(self._x(x), _TOP + 13 + 15 * row, colour, text)

    def render(self) -> Markup:
        key = Markup('<span><i class="{}"></i>{}</span>')
        return Markup(
            '<figure><figcaption><b>{title}</b>{legend}</figcaption><div class="scroll">'
            '<svg class="chart" viewBox="0 0 {width} {height}" style="min-width:{least}px" '
            'role="img" aria-label="{title}">{marks}</svg></div></figure>'
        ).format(
            title=self._title,
            legend=join(key.format(colour, name) for name, colour in self._legend.items()),
            width=self._width,
            height=self._height,
            least=self._width * 3 // 4,
            marks=join([*self._grid(), *self._marks]),
        )

    def _grid(self) -> Iterable[Markup]:
        rule = Markup('<path class="grid" d="{}"/>')
        text = Markup('<text x="{}" y="{:.1f}" text-anchor="{}">{}</text>')
        for y, label in self._y_axis.ticks:
            yield rule.format(f"M{_LEFT} {self._y(y)}H{self._width - _RIGHT}")
            yield text.format(_LEFT - 8, self._y(y) + 4, "end", label)
        for x, label in self._x_axis.ticks:
            yield rule.format(f"M{self._x(x)} {_TOP}V{self._bottom}")
            if self._x_labels:
                yield text.format(self._x(x), self._bottom + 17, "middle", label)

    def _x(self, value: float) -> float:
        return _pixel(self._x_axis.share(value), _LEFT, self._width - _RIGHT)

    def _y(self, value: float) -> float:
        return _pixel(self._y_axis.share(value), self._bottom, _TOP)

    def _label(self, x: float, y: float, colour: str, text: str) -> None:
        anchor, gap = ("end", -6) if x > self._width * 0.7 else ("start", 6)
        label = Markup('<text class="label" x="{:.1f}" y="{:.1f}" text-anchor="{}">{}</text>')
        self._add(label.format(x + gap, y, anchor, text), colour)

    def _path(self, kind: str, path: list[str], colour: str, name: str = "") -> None:
        if path:
            self._add(Markup('<path class="{}" d="{}"/>').format(kind, "".join(path)), colour, name)

    def _add(self, mark: Markup, colour: str, name: str = "") -> None:
        self._marks.append(Markup('<g class="{}">{}</g>').format(colour, mark))
        if name:
            self._legend[name] = colour


def _pixel(share: float, start: int, end: int) -> float:
    """A value off the axis is drawn at its edge."""
    return round(start + (end - start) * min(max(share, 0), 1), 1)
