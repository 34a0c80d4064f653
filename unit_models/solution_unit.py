"""What the units share in which an aqueous solution meets water or steam."""

from typing import Any

from idaes.core.util.config import is_physical_parameter_block
from pyomo.common.config import ConfigValue

from ..core.errors import InputError
from .unit import WATER, UnitData, packages


class SolutionUnitData(UnitData):
    """`property_package` is an AqueousSolution, and `water_package` a PureFluid of water."""

    takes = packages(("AqueousSolution",), water_package=WATER)
    CONFIG = UnitData.CONFIG()
    CONFIG.declare("water_package", ConfigValue(domain=is_physical_parameter_block))

    @property
    def water(self) -> Any:
        package = self.config.water_package
        if getattr(getattr(package, "fluid", None), "name", None) != "Water":
            raise InputError(f'{self.name} needs a `water_package`: PureFluid(fluid="Water").')
        return package
