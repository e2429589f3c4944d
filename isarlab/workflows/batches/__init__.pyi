from ._index import write_index as write_index
from ._jobs import Outcome as Outcome, Recipe as Recipe, earlier_outcome as earlier_outcome
from ._plan import plan_jobs as plan_jobs
from ._workers import on_cluster as on_cluster, on_processes as on_processes
