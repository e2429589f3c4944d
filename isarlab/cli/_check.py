"""isarlab check"""

from contextlib import nullcontext

from isarlab.cli._console import say
from isarlab.cli._options import CampaignFile, Simulate, Transcript
from isarlab.core import InstrumentError


def check(campaign_file: CampaignFile, simulate: Simulate = False, transcript: Transcript = None) -> None:
    """Connect to each instrument and identify it, without moving or transmitting."""
    from isarlab.acquisition import Session, findings, read_campaign
    from isarlab.workflows import opened, simulated

    campaign, _ = read_campaign(campaign_file)
    faults = []
    with opened(transcript) as log, simulated(campaign) if simulate else nullcontext() as simulation:
        session = Session(campaign_file, transcript=log)
        if simulation:
            campaign, session = simulation.campaign, simulation.session(session)
        for role, ready, text in findings(campaign, session):
            say(f"{role:<10} {'ready' if ready else 'FAILED':<7} {text}")
            faults += [] if ready else [f"{role}: {text}"]
    if faults:
        raise InstrumentError("; ".join(faults))
