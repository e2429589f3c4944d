"""The manual's examples run, its links lead somewhere, and its references are whole.

Each page runs from top to bottom in a fresh folder that holds a copy of examples/:

- in an `sh` block, each line that begins with `isarlab `;
- each `python` block, in one namespace, and then any `test_` function that it defines;
- a `yaml` block whose first line is `# NAME.yaml` is written to that file.

What needs hardware, or never returns, goes in a `text` block.
"""

import inspect
import re
import shlex
import shutil
from importlib import import_module
from pathlib import Path
from typing import get_args
from urllib.parse import unquote

import pytest
from matplotlib import pyplot

from isarlab.acquisition.campaign._campaign import Campaign
from isarlab.core._settings import Settings
from isarlab.drivers._registry import _BUILT_IN
from isarlab.drivers.tracker._live import TRACKERS
from isarlab.sim_hardware._faults import BURST_FAULTS, MOVE_FAULTS, QUIRKS, SWEEP_FAULTS

ROOT = Path(__file__).parents[1]
PAGES = [ROOT / "README.md", ROOT / "CONTRIBUTING.md", *sorted((ROOT / "docs").glob("*.md"))]
FENCE = re.compile(r"^```(\w*)\n(.*?)^```$", re.MULTILINE | re.DOTALL)

each_page = pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)


def text_of(page):
    return page.read_text(encoding="utf-8")


def words_of(line):
    """As a shell splits them, with patterns that are not quoted expanded."""
    words = []
    for word in shlex.split(line, comments=True):
        bare = "*" in word and word in line.split()
        words += (sorted(Path().glob(word)) if bare else []) or [word]
    return words


def run_python(code, where, namespace, request):
    known = set(namespace)
    exec(compile(code, where, "exec"), namespace)
    for name in sorted(namespace.keys() - known):
        if name.startswith("test_"):
            namespace[name](*map(request.getfixturevalue, inspect.signature(namespace[name]).parameters))


@each_page
def test_the_examples_run(page, cli, request, monkeypatch):
    monkeypatch.setenv("OMP_NUM_THREADS", "1")  # On a busy computer, more threads take many times as long.
    shutil.copytree(ROOT / "examples", "examples")
    text, namespace = text_of(page), {"__name__": "__main__"}
    for block in FENCE.finditer(text):
        language, code = block.groups()
        if language == "sh":
            for line in code.replace("\\\n", " ").splitlines():
                if line.startswith("isarlab "):
                    outcome = cli(*words_of(line)[1:])
                    assert outcome.status == 0, f"{line}\n{outcome.err}"
        elif language == "python":
            # Blank lines go first, so that a traceback names the line of the page.
            run_python("\n" * text.count("\n", 0, block.start(2)) + code, str(page), namespace, request)
        elif language == "yaml" and (named := re.match(r"# (\S+\.yaml)\n", code)):
            Path(named[1]).write_text(code, encoding="utf-8")
    pyplot.close("all")


def anchors_of(page):
    headings = re.findall(r"^#+ (.+)$", FENCE.sub("", text_of(page)), re.MULTILINE)
    return {re.sub(r"[^\w\- ]", "", heading.lower()).replace(" ", "-") for heading in headings}


@each_page
def test_the_links_resolve(page):
    def resolves(link):
        name, _, anchor = unquote(link).partition("#")
        target = page.parent / name if name else page
        return target.exists() and (not anchor or anchor in anchors_of(target))

    links = re.findall(r"\]\(([^)\s]+)\)", FENCE.sub("", text_of(page)))
    links += re.findall(r'<img src="([^"]+)"', text_of(page))
    assert not [link for link in links if not re.match(r"\w+:", link) and not resolves(link)]


def keys_of(annotation):
    if inspect.isclass(annotation) and issubclass(annotation, Settings):
        for name, field in annotation.model_fields.items():
            yield name
            yield from keys_of(field.annotation)
    for part in get_args(annotation):
        yield from keys_of(part)


def public_names():
    modules = ("isarlab", "isarlab.bounds", "isarlab.instruments", "isarlab.testing")
    return [name for module in modules for name in import_module(module).__all__]


@pytest.mark.parametrize(
    ("name", "words"),
    [
        ("campaign.md", [*keys_of(Campaign), *SWEEP_FAULTS, *MOVE_FAULTS, *BURST_FAULTS, *QUIRKS]),
        ("instruments.md", [*_BUILT_IN["vna"], *_BUILT_IN["turntable"], *TRACKERS]),
        ("reference.md", public_names()),
    ],
    ids=["campaign keys", "drivers", "public names"],
)
def test_the_references_are_whole(name, words):
    text = text_of(ROOT / "docs" / name)
    assert not [word for word in words if not re.search(rf"`{re.escape(word)}[`(]", text)]
