"""From a tracker's fixes to antenna positions in the target frame."""
