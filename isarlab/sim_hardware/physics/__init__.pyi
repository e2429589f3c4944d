from ._flight import Flight as Flight
from ._motion import Motion as Motion
from ._room import Room as Room, sphere_root_rcs as sphere_root_rcs
from ._scene import (
    Point as Point,
    Scene as Scene,
    echo_size as echo_size,
    receiver_noise as receiver_noise,
    transmission as transmission,
)
