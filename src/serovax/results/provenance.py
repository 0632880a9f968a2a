"""What a result keeps of how it was made."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any


@dataclass(frozen=True)
class Provenance:
    """What is needed to repeat a result."""

    study: str = ""
    """The study's own text, as TOML; empty for an analysis that takes no study."""
    name: str = ""
    """The study's file, or the bundled example."""
    inputs: Mapping[str, str] = field(default_factory=dict)
    """The SHA-256 of each file read, and of each data frame's contents."""
    seed: int | None = None
    uncertain: bool = False
    """Whether any input of the study is."""
    draws: int = 0
    """Of the whole study; 0 if nothing is uncertain."""
    infeasible_draws: int = 0
    """Of those, the ones that every interval leaves out."""
    versions: Mapping[str, str] = field(default_factory=dict)
    function: str = ""
    """The library's function that made the result."""
    options: Mapping[str, Any] = field(default_factory=dict)
    """Its arguments other than the study, with their defaults."""
    resolved: Mapping[str, Any] | None = None
    """Every key of the study, with presets and defaults filled in. Ages and times are in years."""


@dataclass(frozen=True, repr=False, eq=False)
class Recorded:
    """Gives every result its provenance. One that is part of another result has none."""

    provenance: Provenance = field(default=Provenance(), kw_only=True, compare=False)
