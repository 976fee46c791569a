"""The parts of a page. Each returns Markup, and escapes every plain string that it is given."""

from collections.abc import Iterable, Sequence
from importlib.resources import files

from markupsafe import Markup

# The browser itself holds a report to being self-contained: it may fetch and run nothing.
_POLICY = "default-src 'none'; style-src 'unsafe-inline'; img-src data:"

_PAGE = Markup("""<!doctype html>
<html lang="en">
<head>
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<meta http-equiv="Content-Security-Policy" content="{policy}">
<link rel="icon" href="data:,">
<title>{title} · Curb</title>
<style>{style}</style>
</head>
<body>
<header><p class="brand">Curb</p><h1>{title}</h1><p>{subtitle}</p></header>
<main>{body}</main>
</body>
</html>
""")


def join(parts: Iterable[str]) -> Markup:
    return Markup("\n").join(parts)


def stylesheet() -> Markup:
    return Markup(files(__package__).joinpath("style.css").read_text(encoding="utf-8"))


def page(title: str, subtitle: str, *body: str) -> Markup:
    return _PAGE.format(
        policy=_POLICY, title=title, subtitle=subtitle, style=stylesheet(), body=join(body)
    )


def section(title: str, *body: str, note: str = "") -> Markup:
    lead = Markup('<p class="note">{}</p>').format(note) if note else ""
    return Markup("<section><h2>{}</h2>{}{}</section>").format(title, lead, join(body))


def columns(*sections: str) -> Markup:
    """Side by side where the window is wide enough."""
    return Markup('<div class="columns">{}</div>').format(join(sections))


def tiles(*figures: tuple[str, str, str]) -> Markup:
    """Headline figures, each as (label, value, small print)."""
    tile = Markup('<div class="tile"><dt>{}</dt><dd>{}<small>{}</small></dd></div>')
    return Markup('<dl class="tiles">{}</dl>').format(join(tile.format(*one) for one in figures))


def table(headings: Sequence[str], rows: Iterable[Sequence[str]], text_columns: int = 1) -> Markup:
    """The first `text_columns` are set to the left; the rest hold figures."""

    def row(tag: str, cells: Sequence[str]) -> Markup:
        text, figure = Markup('<{0} class="text">{1}</{0}>'), Markup("<{0}>{1}</{0}>")
        shown = (
            (text if column < text_columns else figure).format(tag, cell)
            for column, cell in enumerate(cells)
        )
        return Markup("<tr>{}</tr>").format(Markup().join(shown))

    return Markup(
        '<div class="scroll"><table><thead>{}</thead><tbody>{}</tbody></table></div>'
    ).format(row("th", headings), join(row("td", cells) for cells in rows))
