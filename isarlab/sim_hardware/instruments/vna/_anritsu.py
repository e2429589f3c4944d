"""An Anritsu VectorStar: errors in words, a power for each port, and block headers of a fixed length."""

from isarlab.core import Real
from isarlab.sim_hardware._bench import Bench
from isarlab.sim_hardware.instruments.vna._analyser import SimulatedAnalyser
from isarlab.sim_hardware.instruments.vna._scpi import Reply, choice, number, switch


class SimulatedAnritsu(SimulatedAnalyser):
    identity = "ANRITSU,MS4644B,SIMULATED,0.0.0"
    band_hz = (10e6, 40e9)
    most_points = 25000
    error_format = "{1}"
    no_error = "No Error"

    def __init__(self, bench: Bench) -> None:
        super().__init__(bench)
        sweeper = self.sweeper
        self.add_bench_top_commands(source_switch=False)
        self.add_numbered_traces(16)
        self.add_named_formats()
        self.on("SENSe1:SWEep:TYPe", lambda text: setattr(self, "segmented", choice(text, "LINear", "FSEGM") != "LIN"))
        self.on("SENSe1:HOLD:FUNCtion", self._hold)
        self.on("SENSe1:HOLD:FUNCtion?", lambda: "CONT" if self.free_running else "HOLD")
        self.on("SYSTem:HOLD:RF[:STATe]", lambda text: setattr(self, "radiates_on_hold", switch(text)))
        self.on("SOURce1:POWer:PORT#", lambda port, text: setattr(sweeper, "power_dbm", number(text, -30, 10)))
        self.on("SOURce1:POWer:PORT#?", lambda port: f"{sweeper.power_dbm:.11E}")
        self.on("SENSe1:SWEep:DELay", lambda text: setattr(sweeper, "dwell_s", number(text, 0)))
        self.on("TRIGger[:SEQuence]:SINGle", self._single)
        self.on("SENSe1:FREQuency:DATA?", self.axis)
        self.on("CALCulate1[:SELected]:DATA:SDATa?", self.data)
        self.on("CALCulate1:PARameter#:DATA:SDATa?", lambda trace: self.data(str(trace)))
        self.on("SYSTem:PORT:COUNt?", lambda: "4")
        for header, word in (
            ("TRIGger[:SEQuence]:SOURce", "AUTO"),
            ("SENSe1:SWEep:DELay:TYPe", "POINt"),
            ("SENSe1:SWEep:DELay:STATe", "ON"),
            ("DISPlay:COUNt", "1"),
        ):
            self.fixed(header, word)

    def numbers(self, values: Real) -> Reply:
        reply = super().numbers(values)
        payload = reply[2 + int(reply[1:2]) :] if isinstance(reply, bytes) else str(reply).encode()
        return f"#9{len(payload):09d}".encode() + payload

    def parameter(self, *words: str) -> str:
        if words[0].upper() != "USR":
            return super().parameter(*words)
        return self.ratio(r"[AB][1-4],[AB][1-4],PORT[1-4]", ",".join(words[1:]))

    def _hold(self, text: str) -> None:
        mode = choice(text, "CONTinuous", "HOLD", "SINGle")
        self.free_running = mode == "CONT"
        if mode == "SING":
            self.trigger()

    def _single(self) -> None:
        """The commands after it wait for its end."""
        self.trigger()
        self.sweeper.wait()
