"""What strength reduction analyses: a section, with any walls and geogrids in it. Lengths are in metres."""

from dataclasses import dataclass

from design.slices import Section

Point = tuple[float, float]


@dataclass(frozen=True)
class Zone:
    """A polygon of other material, such as a wall. It replaces the strata and any earlier zone, but adds nothing above
    the ground.

    `weight` is in kN/m³, or None to keep that of the soil. `cohesion` is in kPa. Unless `reduced`, its strength is not
    divided by the factor of safety. Unless it `takes_tension`, it cracks where an effective stress would be tensile.
    """

    corners: tuple[Point, ...]
    weight: float | None
    cohesion: float
    tan_friction: float
    reduced: bool = True
    takes_tension: bool = True


def rectangle(left: float, right: float, bottom: float, top: float) -> tuple[Point, ...]:
    """The corners of an upright rectangle, for a `Zone`."""
    return (left, bottom), (right, bottom), (right, top), (left, top)


@dataclass(frozen=True)
class Tie:
    """A level sheet, such as a geogrid, that takes tension up to `strength`, in kN/m, and no compression.

    It is bonded to the soil, so it pulls out only by shearing the soil beside it. Its strength is divided by the factor
    of safety only if it is `reduced`.
    """

    level: float
    left: float
    right: float
    strength: float
    reduced: bool = False


@dataclass(frozen=True)
class Model:
    """A section with its zones and ties.

    Of the `section`, columns' shares count by area within the treated width. Loads always add friction, and a slip may
    go either way. Its `amend` and `extra` belong to slices, and must be None.

    - `reach`: a level. Slips that stay above it, such as those of the fill's face, do not count: the soil above it is
      weakened no further than it can stand by itself.
    - `left`, `right`: the x of a smooth wall at which the section ends; None lets the ground run on level. A section
      that is symmetric about x = 0, with no earthquake, has the same factor with `right=0`, at half the cost.
    """

    section: Section
    zones: tuple[Zone, ...] = ()
    ties: tuple[Tie, ...] = ()
    reach: float | None = None
    left: float | None = None
    right: float | None = None

    def __post_init__(self) -> None:
        if self.section.amend or self.section.extra:
            raise ValueError("Strength reduction takes walls as zones, not as amendments to slices.")
