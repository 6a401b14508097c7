"""The settings of each section, shown on its own page."""

from django import forms

from jobs.models.results import ResultSettings
from jobs.results import CURVE_CHOICES, CURVE_METHODS, CURVE_SPLITS


class AsymmetryForm(forms.ModelForm):
    class Meta:
        model = ResultSettings
        fields = ["asymmetry_threshold", "asymmetry_clusters"]
        labels = {
            "asymmetry_threshold": "Symmetric within (cents)",
            "asymmetry_clusters": "Find the groups by clustering",
        }
        help_texts = {"asymmetry_threshold": "Of the median change. 0 is the paper's rule."}


class RegressionForm(forms.ModelForm):
    class Meta:
        model = ResultSettings
        fields = ["quarter_effects", "brand_effects", "station_effects"]
        help_texts = {"station_effects": "Compares each station with itself at other times."}


class NeighboursForm(forms.ModelForm):
    class Meta:
        model = ResultSettings
        fields = ["smallest_rise", "nearby_kilometres"]
        labels = {"smallest_rise": "Smallest rise (cents)", "nearby_kilometres": "Nearby (km)"}


class CurvesForm(forms.Form):
    methods = forms.MultipleChoiceField(
        choices=[(method, method) for method in CURVE_CHOICES],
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


class CovariatesForm(forms.Form):
    file = forms.FileField(label="CSV or Excel file")


SETTINGS_FORMS = {
    "asymmetry": AsymmetryForm,
    "regression": RegressionForm,
    "neighbours": NeighboursForm,
}
