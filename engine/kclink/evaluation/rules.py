"""Which rule each link takes, and which comparisons are solved together as a network."""

from collections import Counter
from collections.abc import Collection, Mapping

from kclink.evaluation.own import OwnScale
from kclink.model.comparison import Link
from kclink.model.study import Study

NETWORK = "network"
_OPEN = "open"


def link_rules(study: Study, own: Mapping[str, OwnScale]) -> dict[str, str]:
    """The rule for each child's link. Dropping a linking lab never changes a rule."""
    institute = study.participants["institute"].to_list()
    members = {
        name: {institute[i] for i in set(study.layout.participant[each.rows].tolist())} - {None}
        for name, each in own.items()
    }
    shared = {link.child: members[link.child] & members[link.parent] for link in study.info.links}
    rules = {
        link.child: _named_rule(study, link, shared[link.child], own) for link in study.info.links
    }
    for top, links in groups_of_links(study, rules, (_OPEN, NETWORK)).items():
        appearances = Counter(
            lab for name in (top, *(e.child for e in links)) for lab in members[name]
        )
        carried = Counter(lab for link in links for lab in shared[link.child])
        # A lab closes a loop if the links that it is on both sides of do not join all its results.
        loop = any(times > carried[lab] + 1 for lab, times in appearances.items())
        several = any(len(link.labs or shared[link.child]) > 1 for link in links)
        named = any(rules[link.child] == NETWORK for link in links)
        rule = NETWORK if loop or several or named else "mean-square"
        rules |= {link.child: rule for link in links}
    return rules


def _named_rule(study: Study, link: Link, shared: set[str], own: Mapping[str, OwnScale]) -> str:
    """The study's one rule if it has one and the link has labs to apply it to, else the link's."""
    chosen = study.info.settings.link
    labs = shared if chosen == NETWORK else shared.intersection(link.labs or shared)
    if chosen and labs and (chosen != "stated" or not link.rounds):
        return chosen
    if link.rounds:
        # Δ = 0 holds only while both reference values are the common lab's.
        by_lab = all(own[name].method == "reference-lab" for name in (link.parent, link.child))
        return "stated" if by_lab else "mean-square"
    return link.method or (_OPEN if link.correction is None else "stated")


def may_link(study: Study, comparison: str, dropped: Collection[str]) -> set[str]:
    """A comparison's institutes that are not dropped, whichever points they have results at."""
    return set(study.members(comparison)["institute"].drop_nulls()).difference(dropped)


def groups_of_links(
    study: Study, rules: Mapping[str, str], among: tuple[str, ...] = (NETWORK,)
) -> dict[str, list[Link]]:
    """Adjoining links with one of some rules, parents first, under the topmost comparison."""
    top: dict[str, str] = {}
    groups: dict[str, list[Link]] = {}
    for link in study.info.chain:
        if rules[link.child] in among:
            top[link.child] = top.get(link.parent, link.parent)
            groups.setdefault(top[link.child], []).append(link)
    return groups
