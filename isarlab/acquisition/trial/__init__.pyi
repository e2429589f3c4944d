from ._trial import try_bench as try_bench
