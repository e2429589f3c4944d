from ._trackers import SimulatedTracker as SimulatedTracker, TrackerErrors as TrackerErrors
