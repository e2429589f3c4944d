from ._live import TRACKERS as TRACKERS, LiveTracker as LiveTracker
