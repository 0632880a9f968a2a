"""What serovax refuses (`InputError`) and what it doubts (`Caveat`)."""

from collections.abc import Collection, Iterable, Sequence
from dataclasses import dataclass
from difflib import get_close_matches

LONGEST_QUOTE = 80
ALWAYS_SERIOUS = frozenset(
    {
        *("prevalence_falls_with_age", "counts_look_like_results", "infections_pooled"),
        *("ages_look_like_months", "ages_look_coded", "dose_age_in_years"),
        *("looks_vaccinated", "r0_far_below_usual"),
        *("unreached_differs", "doses_counted_twice", "reports_far_below_model"),
        *("not_converged", "scale_at_bound", "force_unbounded"),
    }
)


class InputError(ValueError):
    """Input that cannot be used: where, what was found, what was expected, and what to do."""

    def __init__(self, place: str, found: str, expected: str, advice: str = "") -> None:
        super().__init__(place, found, expected, advice)
        self.place, self.found, self.expected, self.advice = place, found, expected, advice

    def __str__(self) -> str:
        return f"{self.place}: found {self.found}; expected {self.expected}. {self.advice}".strip()

    def within(self, outer: str) -> "InputError":
        """The same error, with the file or table that holds its place named first."""
        return type(self)(f"{outer}, {self.place}", self.found, self.expected, self.advice)


@dataclass(frozen=True)
class Caveat:
    """A named warning. `name` is a stable snake_case key; `message` is for people."""

    name: str
    message: str
    serious: bool | None = None
    """Whether it undermines the result, and so is shown first. By default its name decides."""

    def __post_init__(self) -> None:
        serious = self.name in ALWAYS_SERIOUS if self.serious is None else bool(self.serious)
        object.__setattr__(self, "serious", serious)

    def __str__(self) -> str:
        return f"{self.message} [{self.name}]"


def quote(value: object) -> str:
    """A user's value as an error shows it: short, and with control characters escaped."""
    if isinstance(value, bool):
        return str(value).lower()
    text = f"{value:.10g}" if isinstance(value, float) else repr(value)
    return text if len(text) <= LONGEST_QUOTE else text[: LONGEST_QUOTE - 3] + "..."


def suggest(word: str, choices: Iterable[str], likeness: float = 0.6) -> str:
    """Advice that names the nearest choice, or nothing if none is near."""
    folded = {choice.casefold(): choice for choice in choices}
    near = get_close_matches(word[:LONGEST_QUOTE].casefold(), folded, n=1, cutoff=likeness)
    return f"Did you mean {folded[near[0]]!r}?" if near else ""


def not_one_of(place: str, word: str, choices: Collection[str]) -> InputError:
    return InputError(place, quote(word), "one of " + ", ".join(choices), suggest(word, choices))


def first_few(items: Sequence[object], most: int = 8) -> str:
    """Such as "3, 5, 8 and 20 more"."""
    more = f" and {len(items) - most:,} more" if len(items) > most else ""
    return ", ".join(map(str, items[:most])) + more
