"""How often each link rule's d ± U(d) holds the true value, in seeded simulations.

uv run python -m benchmarks.coverage
"""

import argparse

from tests.support.simulation import LOOPS, NOMINAL, Simulation, chain

RULES = ("network", "mean-square", "parent", "child")
CHAINS = {
    "One link, equal u": chain(1),
    "One link, the linking lab has u/3": chain(1, 1 / 3, 1 / 3),
    "One link, the linking lab has 3u": chain(1, 3, 3),
    "One link, the linking lab has 3u in the parent only": chain(1, in_parent=3),
    "One link, the linking lab has 3u in the child only": chain(1, in_child=3),
    "Three links, equal u": chain(3),
}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--trials", type=int, default=20_000)
    parser.add_argument("--doe-uncertainty", default="covariance")
    asked = parser.parse_args()
    cases = [(title, design, 0.0, RULES) for title, design in CHAINS.items()]
    cases += [("Loops", LOOPS, 0.0, RULES[:1]), ("Loops, transfer u = 1", LOOPS, 1.0, RULES[:1])]
    print(f"Coverage in %, where {100 * NOMINAL:.2f} is right; {asked.trials:,} trials a row.\n")
    print("| Design | ρ |", " | ".join(RULES), "|\n|---|---|" + "---|" * len(RULES))
    errors = []
    for title, design, transfer_u, rules in cases:
        for rho in (0.0, 0.8):
            simulation = Simulation(design, asked.trials, rho, transfer_u, seed=len(errors))
            found = [
                simulation.coverage(link=rule, doe_uncertainty=asked.doe_uncertainty)
                for rule in rules
            ]
            errors.append([each.standard_error for each in found])
            cells = [f"{100 * each.share:.1f}" for each in found]
            cells += ["–"] * (len(RULES) - len(cells))
            print(f"| {title} | {rho:g} |", " | ".join(cells), "|")
    of_network, of_any = max(each[0] for each in errors), max(map(max, errors))
    print(
        f"\nStandard errors: up to {100 * of_network:.2f} for network, {100 * of_any:.2f} in all."
    )


if __name__ == "__main__":
    main()
