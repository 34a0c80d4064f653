"""IDAES's mixer, with our start and audit."""

from idaes.models.unit_models import mixer

from ..core.blocks import block_class, start_at
from ..core.solver.translate import evaluate
from .any_fluid import flow_and_enthalpy, start_state
from .unit import Audited


class MixerData(Audited, mixer.MixerData):
    """Needs no specification. The outlet takes the lowest inlet pressure.

    With `momentum_mixing_type=MomentumMixingType.equality` all pressures are equal instead,
    and only one of them is fixed.
    """

    def build(self) -> None:
        super().build()
        self._directions |= dict.fromkeys(self.create_inlet_list(), True) | {"outlet": False}

    def fix_initialization_states(self) -> None:
        inlets = self.inlet_states()
        given = [state.pressure.fixed for state in inlets]
        given[0] |= not any(given) and not self.outlet_state.pressure.fixed
        super().fix_initialization_states()
        if self.config.momentum_mixing_type == mixer.MomentumMixingType.equality:
            for state, is_given in zip(inlets, given, strict=True):
                state.pressure.fixed = is_given

    def estimate(self) -> None:
        inlets = self.inlet_states()
        flows, enthalpies = zip(*map(flow_and_enthalpy, inlets), strict=True)
        components = [evaluate(state.component_flows().values()) for state in inlets]
        pressure = min(state.pressure.value for state in inlets)
        shares = [flow / sum(flows) if sum(flows) else 1 / len(flows) for flow in flows]
        enthalpy = sum(share * each for share, each in zip(shares, enthalpies, strict=True))
        mixed = [sum(each) for each in zip(*components, strict=True)]
        start_state(self.outlet_state, mixed, sum(flows), pressure, enthalpy)
        if self.component("minimum_pressure") is not None:
            for variable in self.minimum_pressure.values():
                start_at(variable, pressure)


Mixer = block_class("Mixer", MixerData)
