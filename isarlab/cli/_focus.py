"""isarlab focus"""

from pathlib import Path
from typing import Annotated

from isarlab.cli._console import say, say_facts
from isarlab.cli._options import Align, Autofocus, Input, Subaperture, output_option


def focus(
    source: Input,
    outputs: Annotated[list[Path], output_option("The focused capture: .h5, .npz or .mat.")],
    align: Align = "auto",
    autofocus: Autofocus = "auto",
    subaperture: Subaperture = None,
) -> None:
    """Remove unknown motion from a capture. Only phases change."""
    from isarlab import pipeline
    from isarlab.cli._outputs import check_outputs
    from isarlab.formats._containers import RECORD_SUFFIXES
    from isarlab.formats._files import load, save
    from isarlab.reports._summary import step_facts

    capture = load(source)
    check_outputs(outputs, RECORD_SUFFIXES, [source])
    focused = pipeline.focus(capture, align=align or "auto", autofocus=autofocus or "auto", subaperture=subaperture)
    say_facts(step_facts(focused.provenance.steps[-1]))
    for output in outputs:
        save(focused, output)
        say(f"Wrote {output}")
