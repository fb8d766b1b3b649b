"""Pictures, on matplotlib. Each function returns a new Figure, to show, change or save.

fenchel.plot.diagram("CO2", "ph").savefig("co2.png")
"""

from ._audit import audit
from ._boundaries import Tx, envelope, px
from ._diagrams import diagram
from ._errors import errors
from ._grids import grid
from ._phases import phases

__all__ = ["Tx", "audit", "diagram", "envelope", "errors", "grid", "phases", "px"]
