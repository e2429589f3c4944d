from ._lazarov import follow_track as follow_track
