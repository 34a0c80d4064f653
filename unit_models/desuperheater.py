"""Sprays water into superheated steam, until it is dry saturated."""

from collections.abc import Iterator

from pyomo.environ import Constraint

from ..core.audit import Check, limit
from ..core.blocks import block_class
from ..core.solver.translate import evaluate
from .unit import UnitData, state_of


class DesuperheaterData(UnitData):
    """Fix the spray's pressure and enthalpy; its flow follows."""

    def build(self) -> None:
        super().build()
        steam, spray = self.add_inlet("inlet"), self.add_inlet("spray_inlet")
        outlet = self.add_outlet("outlet")
        self.mass_balance = Constraint(expr=outlet.flow_mass == steam.flow_mass + spray.flow_mass)
        self.momentum_balance = Constraint(expr=outlet.pressure == steam.pressure)
        self.dry_saturated = Constraint(expr=outlet.enth_mass == outlet.enth_mass_dew)
        self.energy_balance = Constraint(
            expr=steam.flow_mass * (steam.enth_mass - outlet.enth_mass)
            == spray.flow_mass * (outlet.enth_mass - spray.enth_mass)
        )

    def fix_initialization_states(self) -> None:
        super().fix_initialization_states()
        state_of(self.spray_inlet).flow_mass.unfix()

    def estimate(self) -> None:
        steam, spray = self.inlet_state, state_of(self.spray_inlet)
        hot, cold = steam.estimate().enthalpy, spray.estimate().enthalpy
        dew, flow = evaluate([steam.enth_mass_dew, steam.flow_mass])
        spray.estimate(flow * (hot - dew) / (dew - cold))
        self.outlet_state.estimate(flow + spray.flow_mass.value, steam.pressure.value, dew)

    def checks(self) -> Iterator[Check]:
        yield limit(
            "the steam is superheated",
            self.inlet_state.quality - 1,
            "the steam arrives wet, so there is no superheat to remove.",
        )
        yield from super().checks()


Desuperheater = block_class("Desuperheater", DesuperheaterData)
