"""Which windows the review gallery shows."""

from datetime import date
from typing import Any

from django import forms
from django.db.models import Q, QuerySet

from jobs.quality import dissent
from labeling import review
from labeling.models import Answer, Assignment, Study, Window

KINDS = {
    "disputed": "The raters disagree",
    "split": "Only some say Cycling",
    "detector": "The detector disagrees with everyone",
    "adjudicated": "Adjudicated",
    "all": "All complete windows",
}


class FilterForm(forms.Form):
    show = forms.ChoiceField(choices=KINDS.items(), required=False)
    rater = forms.ChoiceField(label="Labelled by", required=False)
    label = forms.ChoiceField(
        label="Who said", choices=[("", "Anything"), *Answer.choices], required=False
    )
    quarter = forms.ChoiceField(required=False)

    def __init__(self, data: Any, study: Study) -> None:
        super().__init__(data)
        self.study = study
        members = study.members.order_by("user__username").values_list("pk", "user__username")
        starts = review.reviewable(study).values_list("start_date", flat=True).distinct()
        self.quarters: dict[str, list[date]] = {}
        for start in sorted(starts):
            self.quarters.setdefault(f"{start.year}Q{(start.month + 2) // 3}", []).append(start)
        options = {
            "rater": [("", "Anyone"), *members],
            "quarter": [("", "Any"), *((name, name) for name in self.quarters)],
        }
        for name, choices in options.items():
            self.fields[name].choices = choices  # type: ignore[attr-defined]

    def windows(self) -> QuerySet[Window]:
        """In the pool's order, which adjudicating does not change."""
        if not self.is_valid():
            return Window.objects.none().order_by("position")
        asked = self.cleaned_data
        found = review.reviewable(self.study).filter(self._kind(asked["show"]))
        if asked["rater"]:
            turns = Assignment.objects.filter(member=asked["rater"], kind=Assignment.Kind.WORK)
            turns = turns.filter(answer__in=[asked["label"]] if asked["label"] else Answer.values)
            found = found.filter(pk__in=turns.values("window"))
        elif asked["label"]:
            found = found.filter(**{f"{asked['label']}__gt": 0})
        if asked["quarter"]:
            found = found.filter(start_date__in=self.quarters[asked["quarter"]])
        return found.order_by("position")

    def _kind(self, name: str) -> Q:
        if name == "detector":
            return dissent.with_everyone(self.study)
        return {
            "split": review.SPLIT_ON_CYCLING,
            "adjudicated": ~Q(adjudicated=""),
            "all": Q(),
        }.get(name, review.DISPUTED)
