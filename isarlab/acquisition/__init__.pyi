from ._access import Access as Access
from ._bench import Bench as Bench, connected_bench as connected_bench
from ._check import check_instruments as check_instruments
from ._plan import plan_of as plan_of
from ._reprocess import compress_again as compress_again
from ._runner import run_to_journal as run_to_journal
from ._session import Parked as Parked, Session as Session
