"""Which scan a campaign asks for."""

from isarlab.acquisition._session import Session
from isarlab.acquisition._station import Station
from isarlab.acquisition.campaign import Campaign
from isarlab.acquisition.scans._continuous import ContinuousScan
from isarlab.acquisition.scans._scan import Scan
from isarlab.acquisition.scans._scheduled import ScheduledScan
from isarlab.acquisition.scans._several_axes import SeveralAxesScan
from isarlab.acquisition.scans._stepped import SteppedScan


def scan_of(campaign: Campaign, session: Session, station: Station) -> Scan:
    if campaign.axes:
        return SeveralAxesScan(campaign, session, station)
    if campaign.turntable is None:
        return ScheduledScan(campaign, session, station)
    return (SteppedScan if campaign.turntable.rotation == "stepped" else ContinuousScan)(campaign, session, station)
