"""The same flowsheets here and in TESPy: a warm point of a sweep, and an optimisation.

    pip install ".[benchmark]" && python benchmarks/against_tespy.py

TESPy balances an exchanger at its ends only, so the like-for-like rows give ours two segments.
Our times include the audit and the table of results.
"""

import logging
import tempfile
from pathlib import Path

import numpy as np
from CoolProp.CoolProp import PropsSI
from scipy.optimize import minimize
from tespy import components
from tespy.connections import Connection
from tespy.networks import Network
from timing import medians, print_header, print_row

from thermosheet.studies import optimize, sweep

# Of the optimisations, as shares of the range.
STARTS = (0.1, 0.3, 0.5, 0.7, 0.9)
SIMPLE_LINDE = """
[fluids]
gas = "Nitrogen"
[units]
compressor = { type = "IsothermalCompressor" }
recuperator = { type = "CounterflowExchanger", segments = 2 }
valve = { type = "Valve" }
separator = { type = "Separator", wet_feed = true }
[streams]
feed = "-> compressor"
compressed = "compressor -> recuperator.hot_inlet"
cooled = "recuperator.hot_outlet -> valve"
wet = "valve -> separator"
liquid = "separator.liquid ->"
flash_gas = "separator.vapour -> recuperator.cold_inlet"
vent = "recuperator.cold_outlet ->"
[outputs]
specific_work = "compressor.power / liquid.flow"
[set]
feed.flow = "1 kg/s"
feed.pressure = "1 bar"
feed.temperature = "30 degC"
compressed.pressure = "200 bar"
compressor.efficiency = 1
recuperator.warm_end_approach.cold = "0.5 K"
wet.pressure = "1 bar"
"""
# The shipped two-stage plant, with its second stage left empty.
AS_SIMPLE_LINDE = {"fluid": "Nitrogen", "recirculation": 1, "warm_end_approach": 0.5, "segments": 2}
TWO_STAGE_HEAT_PUMP = """
[fluids]
refrigerant = "Ammonia"
[units]
low_stage = { type = "Compressor" }
intercooler = { type = "Heater" }
high_stage = { type = "Compressor" }
condenser = { type = "Heater" }
valve = { type = "Valve" }
evaporator = { type = "Heater" }
[streams]
suction = "evaporator -> low_stage"
middle = "low_stage -> intercooler"
cooled = "intercooler -> high_stage"
discharge = "high_stage -> condenser"
condensate = "condenser -> valve"
wet = "valve -> evaporator"
[outputs]
power = "low_stage.power + high_stage.power"
[set]
suction.temperature = "-10 degC"
suction.quality = 1
middle.pressure = "8 bar"
cooled.temperature = "45 degC"
condensate.temperature = "60 degC"
condensate.quality = 0
low_stage.efficiency = 0.8
high_stage.efficiency = 0.8
evaporator.heat_duty = "100 kW"
"""


def tespy_linde():
    """kJ per kg of liquid, at a high pressure in bar. TESPy has no isothermal compressor."""
    gas, recuperator = (
        components.Source("gas"),
        components.HeatExchanger("recuperator", pr1=1, pr2=1),
    )
    valve, drum = components.Valve("valve"), components.DropletSeparator("separator")
    feed, wet = Connection(gas, "out1", recuperator, "in1"), Connection(valve, "out1", drum, "in1")
    liquid = Connection(drum, "out1", components.Sink("liquid"), "in1")
    vent = Connection(recuperator, "out2", components.Sink("vent"), "in1")
    network = Network(iterinfo=False)
    inner = (
        Connection(recuperator, "out1", valve, "in1"),
        Connection(drum, "out2", recuperator, "in2"),
    )
    network.add_conns(feed, wet, liquid, vent, *inner)
    feed.set_attr(fluid={"Nitrogen": 1}, m=1, T=303.15)
    wet.set_attr(p=1e5, h0=6e4)
    vent.set_attr(T=302.65)
    intake = PropsSI("G", "P", 1e5, "T", 303.15, "Nitrogen")

    def solve(pressure):
        feed.set_attr(p=1e5 * pressure)
        network.solve("design")
        return (feed.h.val_SI - 303.15 * feed.s.val_SI - intake) / liquid.m.val_SI / 1e3

    return solve


def tespy_heat_pump():
    """kW, at a middle pressure in bar."""
    stages = [components.Compressor(name, eta_s=0.8) for name in ("low", "high")]
    coolers = [components.SimpleHeatExchanger(name, pr=1) for name in ("inter", "cond", "evap")]
    closer, valve = components.CycleCloser("closer"), components.Valve("valve")
    loop = [closer, stages[0], coolers[0], stages[1], coolers[1], valve, coolers[2], closer]
    lines = [Connection(loop[at], "out1", loop[at + 1], "in1") for at in range(7)]
    network = Network(iterinfo=False)
    network.add_conns(*lines)
    lines[0].set_attr(fluid={"Ammonia": 1}, T=263.15, x=1)
    lines[2].set_attr(T=318.15)
    lines[4].set_attr(T=333.15, x=0)
    coolers[2].set_attr(Q=1e5)

    def solve(pressure):
        lines[1].set_attr(p=1e5 * pressure)
        network.solve("design")
        return sum(stage.P.val_SI for stage in stages) / 1e3

    return solve


def agree(ours, theirs):
    difference = float(np.max(np.abs(np.divide(ours, theirs) - 1)))
    if not difference < 1e-4:
        raise SystemExit(f"The answers differ by {difference:.1e}.")
    return f"{difference:.0e}"


def compare(title, case, settings, name, objective, span, theirs):
    values = np.linspace(*span, 200)
    starts = span[0] + np.ptp(span) * np.array(STARTS)
    answers = {}

    def our_sweep():
        answers["ours"] = sweep(case, settings, over={name: values}).table[objective]

    def their_sweep():
        answers["theirs"] = [theirs(value) for value in values]

    def our_searches():
        goal = {"minimize": objective, "vary": {name: span}}
        found = [optimize(case, settings | {name: start}, **goal) for start in starts]
        answers["ours"] = [each[objective] for each in found]

    def their_search(start):
        size = theirs(start)
        found = minimize(
            lambda x: theirs(start * x[0]) / size,
            [1],
            method="SLSQP",
            bounds=[np.divide(span, start)],
            options={"eps": 1e-6, "ftol": 1e-9},
        )
        return found.fun * size

    def their_searches():
        answers["theirs"] = [their_search(start) for start in starts]

    for task, count, tasks in (
        ("point", len(values), (our_sweep, their_sweep)),
        ("optimisation", len(starts), (our_searches, their_searches)),
    ):
        mine, other = (1e3 * each / count for each in medians(*tasks))
        print_row(f"{title}, {task}", mine, other, other / mine, agree(**answers))


def main():
    logging.disable(logging.WARNING)
    print_header("Task", "Ours, ms", "TESPy, ms", "Ratio", "Answers differ by")
    linde = tespy_linde()
    with tempfile.TemporaryDirectory() as folder:
        cycle, heat_pump = Path(folder, "linde.toml"), Path(folder, "heat-pump.toml")
        cycle.write_text(SIMPLE_LINDE)
        heat_pump.write_text(TWO_STAGE_HEAT_PUMP)
        study = ("specific_work", (150, 500), linde)
        compare("Simple Linde", cycle, {}, "compressed.pressure", *study)
        compare("`linde-ideal` as that", "linde-ideal", AS_SIMPLE_LINDE, "high_pressure", *study)
        study = ("power", (4, 16), tespy_heat_pump())
        compare("Two-stage heat pump", heat_pump, {}, "middle.pressure", *study)
    for count in (200, 28):
        over = {"mid_pressure": f"40:175:{count}", "recirculation": "2,4,6"}
        mine, other = medians(
            lambda over=over: sweep("linde-ideal", over=over),
            lambda: [linde(pressure) for pressure in range(180, 230)],
        )
        mine, other = 1e3 * mine / (3 * count), 1e3 * other / 50
        print_row(f"Full `linde-ideal`, point of a {count} × 3 grid", mine, other, other / mine, "")


if __name__ == "__main__":
    main()
