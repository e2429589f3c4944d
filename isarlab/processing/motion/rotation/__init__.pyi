from ._estimate import with_rotation as with_rotation
