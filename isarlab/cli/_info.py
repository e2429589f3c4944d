"""isarlab info"""

import json
from pathlib import Path

from isarlab.cli._console import say, say_facts
from isarlab.cli._options import Input, Json
from isarlab.core import InputError


def info(source: Input, as_json: Json = False) -> None:
    """Describe a capture, a result or a track. For other data, print a descriptor to start from."""
    from isarlab.core import Capture, Volume
    from isarlab.formats import load_any
    from isarlab.reports import capture_facts, image_facts, resolution_facts, step_text, summary, volume_facts
    from isarlab.workflows import describe_other

    try:
        value = load_any(source)
    except InputError:
        if (other := describe_other(source)) is None:
            raise
        _say_other(source, *other, as_json)
        return
    if as_json:
        print(json.dumps(summary(value), indent=2))
        return
    if isinstance(value, Capture):
        facts = capture_facts(value) | resolution_facts(value)
    else:
        facts = {"Channels": ", ".join(value.channels)} | (
            volume_facts(value) if isinstance(value, Volume) else image_facts(value)
        )
    for number, step in enumerate(value.provenance.steps, 1):
        facts[f"Step {number}"] = f"{step.name} ({step_text(step)})"
    say_facts(facts)


def _say_other(source: Path, kind: str, facts: dict[str, str], descriptor: str, as_json: bool) -> None:
    if as_json:
        print(
            json.dumps({"kind": kind, "contents": facts} | ({"descriptor": descriptor} if descriptor else {}), indent=2)
        )
        return
    say(f"{source} is not a capture. It holds:" if descriptor else f"{source} is a {kind}.")
    say_facts(facts or {"nothing": ""})
    if descriptor:
        for line in ("", f"# Save this beside it as {source.stem}.yaml, check each line, and use that instead:"):
            say(line)
        for line in descriptor.split("\n"):
            say(line)
