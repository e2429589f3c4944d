"""Self-contained pages. Text is escaped here."""

import base64
from collections.abc import Iterable, Mapping
from html import escape
from urllib.parse import quote

from isarlab._version import __version__

_STYLE = """
body { font: 15px/1.5 system-ui, sans-serif; color: #1c2128; background: #fff; max-width: 60rem; margin: 2rem auto;
       padding: 0 1rem }
h1 { font-size: 1.6rem; overflow-wrap: anywhere }
h2 { font-size: 1.15rem; margin-top: 2rem; border-bottom: 1px solid #d0d7de }
img { display: block; max-width: 100%; max-height: 44rem }
[hidden] { display: none }
table { border-collapse: collapse }
th, td { text-align: left; vertical-align: top; padding: .15rem 1.5rem .15rem 0; overflow-wrap: anywhere }
th { font-weight: 600; min-width: 7rem }
@media (min-width: 40rem) { th { white-space: nowrap } }
.wide { overflow-x: auto }
.wide img { min-width: 44rem }
pre { background: #f6f8fa; padding: 1rem; overflow-x: auto }
.note { background: #fff8c5; padding: .5rem 1rem }
.gallery { display: grid; grid-template-columns: repeat(auto-fill, minmax(18rem, 1fr)); gap: 1.5rem 1rem }
figure { margin: 0; overflow-wrap: anywhere }
footer { color: #59636e; margin-top: 2rem }
"""


class Page:
    def __init__(self, title: str, notes: Iterable[str] = ()) -> None:
        self._title = escape(title)
        self._parts = [f"<h1>{self._title}</h1>"]
        for note in notes:
            self.paragraph(f"{note[0].upper()}{note[1:]}.", note=True)

    def heading(self, text: str) -> None:
        self._parts.append(f"<h2>{escape(text)}</h2>")

    def paragraph(self, text: str, note: bool = False) -> None:
        self._parts.append(("<p class='note'>" if note else "<p>") + f"{escape(text)}</p>")

    def picture(self, png: bytes, description: str, wide: bool = False) -> None:
        """A wide one scrolls on a phone, where it could not be read if it shrank."""
        image = f'<img alt="{escape(description)}" src="data:image/png;base64,{base64.b64encode(png).decode()}">'
        self._parts.append(f"<div class='wide'>{image}</div>" if wide else image)

    def facts(self, facts: Mapping[str, str] | Iterable[tuple[str, str]]) -> None:
        pairs = facts.items() if isinstance(facts, Mapping) else facts
        rows = "".join(f"<tr><th>{escape(name)}</th><td>{escape(value)}</td></tr>\n" for name, value in pairs)
        self._parts.append(f"<table>\n{rows}</table>")

    def gallery(self, cards: Iterable[tuple[str, str, Iterable[str]]]) -> None:
        """Each card is a picture's file beside the page, its title, and lines of text."""
        figures = []
        for name, title, lines in cards:
            link = "./" + quote(name, safe="", errors="surrogateescape")
            caption = "<br>".join([f"<b>{escape(title)}</b>", *map(escape, lines)])
            figures.append(
                f'<figure><a href="{link}"><img loading="lazy" alt="{escape(title)}" src="{link}"></a>'
                f"<figcaption>{caption}</figcaption></figure>\n"
            )
        self._parts.append(f"<div class='gallery'>\n{''.join(figures)}</div>")

    def listing(self, text: str) -> None:
        self._parts.append(f"<pre>{escape(text)}</pre>")

    def markup(self, html: str) -> None:
        """Our own markup, never a user's text."""
        self._parts.append(html)

    def render(self) -> bytes:
        body = "\n".join(self._parts)
        return (
            '<!DOCTYPE html>\n<html lang="en">\n<head>\n<meta charset="utf-8">\n'
            '<meta name="viewport" content="width=device-width, initial-scale=1">\n'
            f'<link rel="icon" href="data:,">\n<title>{self._title}</title>\n<style>{_STYLE}</style>\n</head>\n'
            f"<body>\n{body}\n<footer>isarlab {__version__}</footer>\n</body>\n</html>\n"
        ).encode(errors="replace")
