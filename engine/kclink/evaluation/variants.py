"""A study to take copies of points from, so that they are evaluated as in the whole study."""

from kclink.evaluation.result import Evaluation
from kclink.model.edits.base import with_info
from kclink.model.study import Study


def rules_held(evaluation: Evaluation) -> Study:
    """The evaluated study, with each link naming the rule that it took.

    The default rule depends on how many labs link, and one point may lack some of them.
    """
    steps = evaluation.linking.steps if evaluation.linking else ()
    rules = {step.link.child: step.method for step in steps}
    links = tuple(link.but(method=rules[link.child]) for link in evaluation.study.info.links)
    return with_info(evaluation.study, links=links)
