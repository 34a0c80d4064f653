"""Solves seeded random exchangers at the default segments, against CoolProp's own temperatures.

python benchmarks/exchanger_accuracy.py [--cases 10] [--seed 0]
"""

import argparse
import tempfile
from itertools import product
from pathlib import Path

import numpy as np
from CoolProp import CoolProp
from scipy.optimize import brentq

from thermosheet.core import ThermosheetError
from thermosheet.studies import run

PAIRS = (
    "CO2:Water CO2:CO2 Ammonia:Water Nitrogen:Water Water:R134a Nitrogen:Nitrogen Helium:Helium "
    "Propane:R134a Water:n-Pentane R407C:Water Hydrogen:Hydrogen Air:Methane"
)
REDUCED_PRESSURES = (0.03, 0.2, 0.5, 0.9, 0.99, 1.02, 1.1, 1.3, 2)
APPROACHES = (-0.3, 0.3, 1, 3, 8)  # the first is a cross
CASE = """
[fluids]
a = "{}"
b = "{}"
[units.hx]
type = "CounterflowExchanger"
fluid = "a"
stream_fluids.cold = "b"
has_conductance = true
has_pressure_change = true
[streams]
hot_in = "-> hx.hot_inlet"
hot_out = "hx.hot_outlet ->"
cold_in = "-> hx.cold_inlet"
cold_out = "hx.cold_outlet ->"
"""


class Stream:
    """Its `pressures` and `enthalpies` are those at the cold and at the warm end."""

    def __init__(self, fluid, random, loss, is_hot):
        self.state = CoolProp.AbstractState("HEOS", fluid)
        self.entering = self.state.p_critical() * random.choice(REDUCED_PRESSURES)
        self.drop = self.entering * random.uniform(0, loss)
        self.pressures = [self.entering, self.entering - self.drop][:: -1 if is_hot else 1]
        self.enthalpies = [0.0, 0.0]

    def enthalpy(self, share, temperature):
        self.state.update(CoolProp.PT_INPUTS, np.interp(share, [0, 1], self.pressures), temperature)
        return self.state.hmass()

    def saturated(self, share, quality):
        """How far the stream's enthalpy is above this end of the dome, and its temperature."""
        pressure = min(np.interp(share, [0, 1], self.pressures), 0.99999 * self.state.p_critical())
        self.state.update(CoolProp.PQ_INPUTS, pressure, quality)
        return np.interp(share, [0, 1], self.enthalpies) - self.state.hmass(), self.state.T()

    def corners(self):
        return [
            brentq(lambda share, quality=quality: self.saturated(share, quality)[0], 0, 1)
            for quality in ((0, 1) if min(self.pressures) < self.state.p_critical() else ())
            if self.saturated(0, quality)[0] < 0 < self.saturated(1, quality)[0]
        ]

    def temperature(self, share):
        pressure = np.interp(share, [0, 1], self.pressures)
        if pressure < self.state.p_critical():
            (above, bubble), (below, dew) = (self.saturated(share, each) for each in (0, 1))
            if above >= -1e-3 and below <= 1e-3:
                return bubble + (dew - bubble) * above / (above - below)
        enthalpy = np.interp(share, [0, 1], self.enthalpies)
        self.state.update(CoolProp.HmassP_INPUTS, enthalpy, pressure)
        return self.state.T()


def draw(fluids, random, loss):
    """The settings, the least approach and the conductance; or ValueError for a useless draw."""
    hot, cold = Stream(fluids[0], random, loss, True), Stream(fluids[1], random, loss, False)
    critical = (hot, cold)[random.integers(2)].state.T_critical()
    coldest = max(critical * random.uniform(0.55, 1), *(1.08 * s.state.Tmin() for s in (hot, cold)))
    hottest = min(critical * random.uniform(0.9, 1.5), hot.state.Tmax(), cold.state.Tmax())
    approach = random.choice(APPROACHES)
    leaving = coldest + approach + 1 + (hottest - coldest) * random.uniform(0, 0.4)
    if hottest < max(coldest + 0.1 * critical, leaving + 1):
        raise ValueError("the range is too narrow")
    hot.enthalpies = [hot.enthalpy(0, leaving), hot.enthalpy(1, hottest)]
    start = cold.enthalpy(0, coldest)
    rise = min(
        (cold.enthalpy(share, hot.temperature(share) - approach) - start) / share
        for share in np.union1d(np.linspace(0, 1, 41), hot.corners())[1:]
    )
    cold.enthalpies = [start, start + rise]
    shares = np.union1d(np.sin(np.linspace(0, np.pi / 2, 500)) ** 2, hot.corners() + cold.corners())
    differences = np.array([hot.temperature(each) - cold.temperature(each) for each in shares])
    duty = hot.enthalpies[1] - hot.enthalpies[0]
    if min(rise, duty) <= 0 or abs(differences.min()) < 0.1:
        raise ValueError("it is neither sound nor crossed")
    change, positive = np.diff(differences), np.abs(differences)
    means = np.where(
        np.abs(change) < 1e-9, 1 / positive[1:], np.diff(np.log(positive)) / (change + 1e-300)
    )
    settings = {"hot_in.flow": 1}
    for name, stream, ends in (("hot", hot, ("out", "in")), ("cold", cold, ("in", "out"))):
        settings[f"{name}_in.pressure"] = stream.entering / 1e5
        settings[f"hx.pressure_drop.{name}"] = stream.drop / 1e5
        for end, enthalpy in zip(ends, stream.enthalpies, strict=True):
            settings[f"{name}_{end}.enthalpy"] = enthalpy / 1e3
    return settings, differences.min(), duty / 1e3 * np.diff(shares) @ means


def draws(fluids, random, loss, count):
    for _ in range(100 * count):
        try:
            yield draw(fluids, random, loss)
        except ValueError:
            continue
        if not (count := count - 1):
            return


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--cases", type=int, default=10, help="for each pair and pressure loss")
    parser.add_argument("--seed", type=int, default=0)
    arguments = parser.parse_args()
    random, errors, warned, crosses = np.random.default_rng(arguments.seed), [], 0, []
    with tempfile.TemporaryDirectory() as folder:
        for pair, loss in product(PAIRS.split(), (0, 0.05)):
            (case := Path(folder, "case.toml")).write_text(CASE.format(*pair.split(":")))
            for settings, approach, conductance in draws(
                pair.split(":"), random, loss, arguments.cases
            ):
                try:
                    result = run(case, settings)
                except ThermosheetError as error:
                    result = str(error)
                if approach < 0:
                    crosses.append(isinstance(result, str) and "cross" in result)
                elif isinstance(result, str):
                    print(f"Refused: {pair}, {settings}: {result}")
                else:
                    warned += any("uncertain" in each for each in result.warnings)
                    miss = result["hx.conductance"] / conductance - 1
                    errors.append((result["hx.min_approach"] - approach, 100 * miss))
    print(f"{len(errors)} solved, {warned} with a warning")
    print(f"{sum(crosses)} of {len(crosses)} crosses found")
    print("| Error of | Median | 95 % | Greatest |\n| --- | --- | --- | --- |")
    for name, column in zip(("Least approach, K", "Conductance, %"), np.abs(errors).T, strict=True):
        print(
            f"| {name} | {' | '.join(f'{x:.3f}' for x in np.percentile(column, [50, 95, 100]))} |"
        )


if __name__ == "__main__":
    main()
