from ._antennas import Stand as Stand
from ._flight import Flight as Flight
from ._mesh import Mesh as Mesh
from ._motion import Motion as Motion
from ._room import Room as Room
from ._scene import Point as Point, Scene as Scene, delayed as delayed, receiver_noise as receiver_noise
from ._shapes import Cylinder as Cylinder, Plate as Plate, Shape as Shape, Sphere as Sphere
