"""isarlab info"""

import json

from isarlab.cli._console import say_facts
from isarlab.cli._options import Input, Json


def info(source: Input, as_json: Json = False) -> None:
    """Describe a capture or an image."""
    from isarlab.core._capture import Capture
    from isarlab.formats._files import load_any
    from isarlab.reports import _summary

    value = load_any(source)
    if as_json:
        print(json.dumps(_summary.summary(value), indent=2))
        return
    if isinstance(value, Capture):
        facts = _summary.capture_facts(value) | _summary.resolution_facts(value)
    else:
        facts = {"Channels": ", ".join(value.channels)} | _summary.image_facts(value)
    for number, step in enumerate(value.provenance.steps, 1):
        facts[f"Step {number}"] = f"{step.name} ({_summary.step_text(step)})"
    say_facts(facts)
