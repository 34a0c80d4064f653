"""A pump for a liquid, taken as incompressible. Its losses warm the liquid."""

from collections.abc import Iterator

from pyomo.environ import Constraint, Var, units
from scipy import constants

from ..core.audit import Check, limit
from ..core.blocks import block_class, start_at
from ..core.solver.translate import evaluate
from .any_fluid import flow_and_enthalpy, follow, has, if_subcritical, keep_composition
from .unit import UnitData, power_variable

GRAVITY = constants.g * units.m / units.s**2


class PumpData(UnitData):
    """Fix `efficiency`, and the outlet pressure or `head`."""

    def build(self) -> None:
        super().build()
        inlet, outlet = self.add_inlet("inlet"), self.add_outlet("outlet")
        self.head = Var(initialize=10.0, units=units.m, doc="Of the liquid at the inlet")
        self.efficiency = Var(initialize=0.7, bounds=(0, 1), doc="Hydraulic over shaft power")
        self.power = power_variable("Shaft power")

        self.mass_balance = Constraint(expr=outlet.flow_mass == inlet.flow_mass)
        keep_composition(self, [(inlet, outlet)])
        self.pressure_rise = Constraint(
            expr=outlet.pressure == inlet.pressure + inlet.dens_mass * GRAVITY * self.head
        )
        self.energy_balance = Constraint(
            expr=outlet.enth_mass == inlet.enth_mass + GRAVITY * self.head / self.efficiency
        )
        self.shaft_power = Constraint(
            expr=self.efficiency * self.power == inlet.flow_mass * GRAVITY * self.head
        )

    def estimate(self) -> None:
        inlet, outlet = self.inlet_state, self.outlet_state
        flow, enthalpy = flow_and_enthalpy(inlet)
        weight = evaluate([inlet.dens_mass])[0] * constants.g
        start_at(outlet.pressure, inlet.pressure.value + weight * self.head.value)
        start_at(self.head, (outlet.pressure.value - inlet.pressure.value) / weight)
        work = constants.g * self.head.value / self.efficiency.value
        follow(inlet, outlet, flow, None, enthalpy + work)
        start_at(self.power, flow * work)

    def work_added(self) -> Var:
        return self.power

    def entropy_added(self) -> None:
        """An ideal pump of a compressible liquid would seem to destroy a trace of entropy."""
        return None

    def checks(self) -> Iterator[Check]:
        inlet = self.inlet_state
        yield limit(
            "the pressure rises",
            self.head / units.m,
            "the pressure would fall from {:.4g} to {:.4g} bar, which a pump cannot do.",
            inlet.pressure / 1e5,
            self.outlet_state.pressure / 1e5,
        )
        if has(inlet, "quality"):
            yield limit(
                "the feed is liquid",
                if_subcritical(inlet, 1e-4 - inlet.quality, 1),
                "the feed is {:.2%} vapour, and a pump needs liquid.",
                inlet.vapor_frac,
            )
        yield from super().checks()


Pump = block_class("Pump", PumpData)
