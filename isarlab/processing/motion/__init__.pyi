from ._focusing import compensate_motion as compensate_motion
from ._intervals import best_interval as best_interval, pulses_between as pulses_between, stretches as stretches
