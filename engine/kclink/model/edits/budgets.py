"""Edits of a result's uncertainty budget."""

from collections.abc import Hashable
from typing import Literal

import numpy as np

from kclink.errors import KclinkError, unknown
from kclink.model.base import Name
from kclink.model.budget import Budget, Component
from kclink.model.edits.base import LabEdit, with_info, with_uncertainties
from kclink.model.study import Study
from kclink.notation import significant, typed


class BudgetEdit(LabEdit):
    comparison: Name
    point: Name

    def budget(self, study: Study) -> Budget | None:
        return study.info.budget(self.comparison, self.point, self.lab)

    def existing(self, study: Study) -> Budget:
        if (budget := self.budget(study)) is None:
            raise KclinkError(f"{self.lab} has no budget{self.where(study)}.")
        return budget

    def use(self, study: Study, budget: Budget) -> Study:
        rows = self.rows(study)
        return with_uncertainties(study, rows, np.full(rows.size, budget.combined().u))

    def with_components(self, study: Study, components: list[Component]) -> Study:
        """The result's U follows only if it was the budget's before."""
        if not components:
            raise KclinkError(f"The budget of {self.lab} needs at least one component.")
        old = self.budget(study)
        new = Budget(
            comparison=self.comparison, point=self.point, lab=self.lab, components=tuple(components)
        )
        result = study.results.row(int(self.rows(study)[0]), named=True)
        if old is not None and old.agrees_with(result):
            study = self.use(study, new)
        others = (each for each in study.info.budgets if each is not old)
        return with_info(study, budgets=(*others, new))


class SetComponent(BudgetEdit):
    edit: Literal["component"] = "component"
    component: Component

    @property
    def target(self) -> Hashable:
        return self.edit, self.comparison, self.point, self.lab, self.component.name

    def _components(self, study: Study) -> dict[str, Component]:
        budget = self.budget(study)
        return {each.name: each for each in budget.components} if budget else {}

    def apply(self, study: Study) -> Study:
        components = self._components(study) | {self.component.name: self.component}
        return self.with_components(study, list(components.values()))

    def describe(self, before: Study) -> str:
        new, old = self.component, self._components(before).get(self.component.name)
        size = f"u = {significant(new.standard)}"
        if new.sensitivity != 1:
            size += f", c = {typed(new.sensitivity)}"
        budget = f"{self.lab}'s budget{self.where(before)}"
        if old is None:
            return f"Add '{new.name}' to {budget}, with {size}"
        return f"Change '{new.name}' in {budget} from u = {significant(old.standard)} to {size}"


class RemoveComponent(BudgetEdit):
    edit: Literal["remove-component"] = "remove-component"
    name: Name

    def apply(self, study: Study) -> Study:
        components = self.existing(study).components
        kept = [each for each in components if each.name != self.name]
        if len(kept) == len(components):
            raise unknown("component", self.name, (each.name for each in components))
        return self.with_components(study, kept)

    def describe(self, before: Study) -> str:
        return f"Remove '{self.name}' from {self.lab}'s budget{self.where(before)}"


class UseBudget(BudgetEdit):
    edit: Literal["use-budget"] = "use-budget"

    def apply(self, study: Study) -> Study:
        return self.use(study, self.existing(study))

    def describe(self, before: Study) -> str:
        return f"Take {self.lab}'s U{self.where(before)} from its budget"
