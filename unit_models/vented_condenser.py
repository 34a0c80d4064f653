"""The shell-and-tube condenser, with ports for a solvent's vapour and a vent for its air."""

from pyomo.environ import Constraint

from ..core.blocks import block_class, start_at
from ..core.formula import Expr
from ..core.solver.translate import evaluate
from ..property_packages.liquid import Liquid
from .condenser import CondenserData
from .unit import state_of


class VentedCondenserData(CondenserData):
    """For a Solvent package. Specify it as a CondenserBundle.

    The vapour condenses at its dew point. The air leaves saturated, cooled from there by the share
    `vent_cooling` of the way to the coolant's inlet.
    """

    @property
    def condensate(self) -> Liquid:
        return self.package.liquid

    def add_process(self) -> None:
        vapour, liquid = self.add_inlet("inlet", self.package.gas), self.add_outlet("outlet")
        vent = self.add_outlet("vent", self.package.gas)
        self.add_settings(None, vent_cooling=0.25)
        duty = vapour.flow_mass * vapour.enth_mass
        duty -= liquid.flow_mass * liquid.enth_mass + vent.flow_mass * vent.enth_mass
        self.serve(
            duty,
            liquid.temperature,
            duty / vapour.flow_mass,
            vapour.dens_mass,
            self.condensate.properties,
        )
        self.mass_balance = Constraint(expr=liquid.flow_mass + vent.flow_mass == vapour.flow_mass)
        self.air_balance = Constraint(expr=vent.inert_flow == vapour.inert_flow)
        self.clean_condensate = Constraint(expr=liquid.inert_fraction == 0)
        self.momentum_balance = Constraint(
            expr=liquid.pressure == vapour.pressure - self.vapour_pressure_drop
        )
        self.dew_point = Constraint(
            expr=liquid.pressure_sat == vapour.solvent_mole_fraction * liquid.pressure
        )
        self.vent_pressure = Constraint(expr=vent.pressure == liquid.pressure)
        self.vent_temperature = Constraint(expr=vent.temperature == self._vent_temperature())
        self.vent_saturation = Constraint(expr=vent.inert_fraction == vent.saturated_air_fraction())

    def _vent_temperature(self) -> Expr:
        dew_point = self.outlet_state.temperature
        return dew_point - self.vent_cooling * (dew_point - self.coolant[0].temperature)

    def estimate_process(self, loss: float) -> None:
        vapour, liquid, vent = self.inlet_state, self.outlet_state, state_of(self.vent)
        vapour.estimate()
        self.coolant[0].estimate()
        pressure = vapour.pressure.value - loss
        partial = evaluate([vapour.solvent_mole_fraction])[0] * pressure
        liquid.start(
            inert_fraction=0,
            pressure=pressure,
            temperature=self.condensate.boiling_point(partial),
        )
        vent.start(
            pressure=pressure,
            temperature=self._vent_temperature(),
            inert_fraction=vent.saturated_air_fraction(),
            flow_mass=vapour.inert_flow / vent.inert_fraction,
        )
        start_at(liquid.flow_mass, vapour.flow_mass - vent.flow_mass)


VentedCondenser = block_class("VentedCondenser", VentedCondenserData)
