"""Solve, analyse, fit and sweep fractional-order differential equations.

    run = fracsolve.solve("D^alpha y = -y; y(0) = 1; t = 0 .. 5; alpha = 0.8", params={"alpha": 0.6})
    run.t, run["y"], run.to_pandas()

All the work is done by one Node process, which starts at the first call and ends with Python.
"""

from ._errors import ControlError as ControlError
from ._errors import DataError as DataError
from ._errors import EngineError as EngineError
from ._errors import FracsolveError as FracsolveError
from ._errors import FracsolveWarning as FracsolveWarning
from ._errors import ModelError as ModelError
from ._errors import OptionError as OptionError
from ._errors import SolveError as SolveError
from ._functions import gl_weights as gl_weights
from ._functions import hat_matrix as hat_matrix
from ._functions import mittag_leffler as mittag_leffler
from ._functions import models as models
from ._generated import *  # noqa: F403
from ._results import Figure as Figure
from ._results import Model as Model
from ._results import Result as Result
from ._results import Runs as Runs
from ._results import Series as Series
from ._results import Solution as Solution
from ._results import Trajectories as Trajectories
from ._stepper import Stepper as Stepper
from ._stepper import restore_stepper as restore_stepper
