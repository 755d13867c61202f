"""Another rule or method than the one that the study names."""

from collections.abc import Iterator

from kclink.analysis.audit.slip import OfMethod, Slip
from kclink.analysis.audit.trials import Trials
from kclink.evaluation.scoring import sigma_rule
from kclink.methods.sample import Mask
from kclink.model.choices import DOE_RULES, LINK_METHODS, SIGMA_RULES
from kclink.model.edits.base import with_settings


def link_rule(trials: Trials, differs: Mask) -> Iterator[Slip]:
    used = set(trials.evaluation.links["method"])
    for rule in LINK_METHODS:
        if used - {rule} and rule != "stated":
            words = f"another link rule ({rule})"
            yield OfMethod("link-rule", words, 2, with_settings(trials.study, link=rule))


def doe_rule(trials: Trials, differs: Mask) -> Iterator[Slip]:
    info = trials.study.info
    for rule in DOE_RULES:
        if rule != info.settings.doe_uncertainty and any(e.measured for e in info.comparisons):
            words = f"another rule for U(D) ({rule})"
            yield OfMethod("doe-rule", words, 1, with_settings(trials.study, doe_uncertainty=rule))


def rule_for_sigma(trials: Trials, differs: Mask) -> Iterator[Slip]:
    if not {"z", "linked_z"}.isdisjoint(trials.quantity[differs]):
        study = trials.study
        for rule, title in SIGMA_RULES.items():
            if rule != sigma_rule(study) or study.info.settings.stated_sigma is not None:
                changed = with_settings(study, sigma=rule, stated_sigma=None)
                yield OfMethod("sigma-rule", f"another σ, the {title}", 3, changed)


FINDERS = (link_rule, doe_rule, rule_for_sigma)
