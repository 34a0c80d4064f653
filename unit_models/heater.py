"""IDAES's heater, which is also a cooler, with our start and audit."""

from typing import Any

from idaes.models.unit_models import heater

from ..core.blocks import block_class, start_at
from ..core.formula import Expr
from .any_fluid import flow_and_enthalpy, follow
from .unit import Audited


class HeaterData(Audited, heater.HeaterData):
    """Fix `heat_duty` (negative to cool), or the outlet temperature or enthalpy."""

    def build(self) -> None:
        super().build()
        self._directions |= {"inlet": True, "outlet": False}

    @property
    def pressure_gain(self) -> Any:
        return self.deltaP[self.flowsheet().time.first()]

    def estimate(self, outlet_temperature: float | None = None) -> None:
        inlet, outlet, duty = self.inlet_state, self.outlet_state, self.heat_added()
        flow, enthalpy = flow_and_enthalpy(inlet)
        gain = self.pressure_gain.value if self.config.has_pressure_change else 0.0
        start_at(outlet.pressure, inlet.pressure + gain)
        if outlet_temperature is not None:
            enthalpy = inlet.fluid.at_temperature(
                outlet.pressure.value, outlet_temperature
            ).enthalpy
        elif duty.fixed and flow:
            enthalpy += duty.value / flow
        follow(inlet, outlet, flow, None, enthalpy)
        start_at(duty, flow * (outlet.enth_mass - inlet.enth_mass))

    def heat_added(self) -> Expr:
        return self.heat_duty[self.flowsheet().time.first()]

    def entropy_added(self) -> None:
        return None


Heater = block_class("Heater", HeaterData)
