"""The reading profiles of the kinds that need code of their own. A kind that is not listed here gets the default."""

from data.reading.kinds.centreline import CentrelineProfile
from data.reading.kinds.dpt import DptProfile
from data.reading.kinds.fill import FillProfile
from data.reading.kinds.inspections import InspectionsProfile
from data.reading.kinds.lifts import LiftsProfile
from data.reading.kinds.load_curves import LoadCurvesProfile
from data.reading.kinds.materials import MaterialsProfile
from data.reading.kinds.piles import PilesProfile
from data.reading.kinds.readings import ReadingsProfile
from data.reading.kinds.rig_log import RigLogProfile
from data.reading.kinds.rig_trace import RigTraceProfile
from data.reading.kinds.sleeves import SleevesProfile
from data.reading.profile import ReadingProfile

PROFILES: dict[str, type[ReadingProfile]] = {
    "piles": PilesProfile,
    "rig_log": RigLogProfile,
    "lifts": LiftsProfile,
    "rig_trace": RigTraceProfile,
    "inspections": InspectionsProfile,
    "dpt": DptProfile,
    "load_curves": LoadCurvesProfile,
    "materials": MaterialsProfile,
    "sleeves": SleevesProfile,
    "centreline": CentrelineProfile,
    "readings": ReadingsProfile,
    "fill": FillProfile,
}
