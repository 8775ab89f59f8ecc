"""What `inspect` found. Any front can hold one: this module needs neither numpy nor numba."""

from dataclasses import asdict, dataclass, field
from typing import Any


@dataclass(frozen=True)
class AxisReport:
    tiles: bool
    seam: float
    """How much the join stands out among the texture's own lines. Above 1 it shows."""
    period: float | None
    """The length in pixels after which a regular pattern repeats, if there is one."""
    worst_map: str
    """The map of a material that the score comes from."""

    def __str__(self) -> str:
        pattern = f"repeats every {self.period:.1f} px" if self.period else "no regular pattern"
        return f"{'tiles' if self.tiles else 'seam'} (score {self.seam:.2f}), {pattern}"


@dataclass(frozen=True)
class Inspection:
    x: AxisReport
    """Left to right."""
    y: AxisReport
    """Top to bottom."""
    axes: str
    """Which of them `tiles` and `seam` speak for: "both", "x" or "y"."""
    picture: Any = field(repr=False, compare=False)
    """The texture repeated 3 x 3, as RGB uint8 of a bounded size."""

    @property
    def tiles(self) -> bool:
        return all(axis.tiles for axis in self._judged)

    @property
    def seam(self) -> float:
        """The worse axis's score."""
        return max(axis.seam for axis in self._judged)

    @property
    def period(self) -> tuple[float | None, float | None]:
        """Along x and along y, in pixels."""
        return self.x.period, self.y.period

    @property
    def _judged(self) -> list[AxisReport]:
        return {"x": [self.x], "y": [self.y]}.get(self.axes, [self.x, self.y])

    def as_dict(self) -> dict[str, Any]:
        """All but the picture, ready for JSON."""
        summary = {"tiles": self.tiles, "seam": self.seam, "period": list(self.period), "axes": self.axes}
        return summary | {"x": asdict(self.x), "y": asdict(self.y)}

    def __str__(self) -> str:
        verdict = "Tiles" if self.tiles else "Does not tile"
        return (
            f"{verdict}: seam score {self.seam:.2f} (above 1 shows)\nLeft to right: {self.x}\nTop to bottom: {self.y}"
        )
