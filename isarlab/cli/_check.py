"""isarlab check"""

from isarlab.cli._console import say
from isarlab.cli._options import CampaignFile, Simulate, Transcript
from isarlab.core import InstrumentError


def check(campaign_file: CampaignFile, simulate: Simulate = False, transcript: Transcript = None) -> None:
    """Connect to each instrument and identify it, without moving or transmitting."""
    import isarlab

    report = isarlab.check(campaign_file, simulate=simulate, transcript=transcript)
    for verdict in report.verdicts:
        say(f"{verdict.subject:<10} ready   {verdict.detail}" if verdict.ready else f"{verdict.subject:<10} FAILED")
    if not report.ready:
        raise InstrumentError("; ".join(f"{one.subject}: {one.detail}" for one in report.verdicts if not one.ready))
