"""The one exception that bad input raises, and the wording that its messages share."""

from collections.abc import Iterable, Sequence

MOST_LISTED = 20


class KclinkError(ValueError):
    """Input that kclink cannot use. The message names the cause and is fit to show."""

    def __init__(self, message: str, problems: Sequence[str] = ()) -> None:
        self.summary = message
        self.problems = tuple(problems)
        lines = [f"- {problem}" for problem in self.problems[:MOST_LISTED]]
        if len(self.problems) > MOST_LISTED:
            lines.append(f"- and {len(self.problems) - MOST_LISTED} more")
        super().__init__("\n".join([message, *lines]))


def listed(names: Iterable[str], most: int = MOST_LISTED) -> str:
    """'A, B and C', cut short after `most` names."""
    unique = list(dict.fromkeys(names))
    if len(unique) > most:
        return f"{', '.join(unique[:most])} and {len(unique) - most} more"
    if len(unique) < 2:
        return "".join(unique)
    return f"{', '.join(unique[:-1])} and {unique[-1]}"


def unknown(kind: str, name: str, choices: Iterable[str]) -> KclinkError:
    known = listed(choices)
    advice = f"The choices are {known}." if known else "There is none to choose from."
    return KclinkError(f"There is no {kind} '{name}'. {advice}")
