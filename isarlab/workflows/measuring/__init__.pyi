from ._access import Reach as Reach, ask_at_keyboard as ask_at_keyboard
from ._acquire import acquire as acquire, measure as measure
from ._preparing import check as check, open_bench as open_bench, plan as plan
from ._run import Observer as Observer
from ._stages import file_of as file_of
from ._stored import stored_journal as stored_journal
