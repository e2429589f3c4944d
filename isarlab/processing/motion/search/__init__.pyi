from ._hunt import Found as Found, Limits as Limits, hunt as hunt, limits_for as limits_for
from ._polish import polished as polished
from ._radon import another_walk as another_walk
