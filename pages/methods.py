"""Does the choice of reference method matter, and how does each lab stand to each other one?"""

from pages.widgets import about, alternatives, frame, pairs

view = frame.view()
about.stop_without_results(view)
has_choice = alternatives.section(view)
pairs.section(view, leads=not has_choice)
about.method(view)
about.notes_and_sources(view)
