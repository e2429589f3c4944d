from ._antennas import Stand as Stand
from ._feeds import IDEAL_FEEDS as IDEAL_FEEDS, Feeds as Feeds
from ._flight import Flight as Flight, Rotor as Rotor, Swing as Swing
from ._mesh import Mesh as Mesh
from ._motion import Motion as Motion
from ._outdoors import Clutter as Clutter, Interferer as Interferer, Outdoors as Outdoors
from ._points import Point as Point
from ._room import Room as Room
from ._scene import Scene as Scene, delayed as delayed, receiver_noise as receiver_noise
from ._shapes import Cylinder as Cylinder, Plate as Plate, Shape as Shape, Sphere as Sphere
