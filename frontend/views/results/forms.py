"""The settings of each section, shown on its own page."""

from django import forms

from jobs.detectors.triggers import lstms_lack
from jobs.models.results import ResultSettings
from jobs.results import CURVE_METHODS, CURVE_SPLITS, triggers
from jobs.results.registry import ANALYSES
from labeling.models import Study

LABELS = {
    "asymmetry_rule": "Median change",
    "asymmetry_threshold": "Symmetric within (cents)",
    "asymmetry_clusters": "Find the groups by clustering",
    "smallest_rise": "Smallest rise (cents)",
    "nearby_kilometres": "Nearby (km)",
}
HELP = {
    "asymmetry_threshold": "Of the median change.",
    "station_effects": "Compares each station with itself at other times.",
}
SETTINGS_FORMS = {
    key: forms.modelform_factory(ResultSettings, fields=shown, labels=LABELS, help_texts=HELP)
    for key, analysis in ANALYSES.items()
    if (shown := [name for name in analysis.settings if name != "seed"])
}


def explain_units(form: forms.BaseForm, study: Study) -> None:
    """Thresholds are kept in cents a litre, so that their defaults suit every study."""
    for field in form.fields.values():
        if "(cents)" in str(field.label) and study.threshold_factor == 1:
            field.label = str(field.label).replace("cents", study.minor_unit)
        elif "(cents)" in str(field.label):
            field.label = str(field.label).replace(" (cents)", "")
            field.help_text = f"In steps of {study.threshold_factor:g} {study.price_unit}."


class CurvesForm(forms.Form):
    methods = forms.MultipleChoiceField(
        choices=lambda: [(method, method) for method in triggers.curve_choices()],
        initial=CURVE_METHODS,
        widget=forms.CheckboxSelectMultiple,
    )
    splits = forms.IntegerField(
        min_value=2, max_value=101, initial=CURVE_SPLITS, help_text="The paper uses 101."
    )
    cost_per_window = forms.FloatField(
        label="Cost of labeling one window",
        min_value=0,
        max_value=10_000,
        required=False,
        help_text="Leave it empty to work it out from the study's wage.",
    )

    @property
    def about_lstms(self) -> str:
        return lstms_lack() or "The two LSTMs add many minutes."


class CovariatesForm(forms.Form):
    file = forms.FileField(label="CSV or Excel file")
