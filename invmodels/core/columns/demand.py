"""The columns that describe and forecast return."""

from invmodels.core.columns.column import Column

_WITH_SEASONAL_FORM = (
    "combination",
    "linear_trend",
    "moving_average",
    "weighted_moving_average",
    "exponential_smoothing",
    "damped_trend",
    "theta",
    "tsb",
)
METHODS = (
    "auto",
    *_WITH_SEASONAL_FORM,
    "croston_sba",
    *(f"seasonal_{name}" for name in _WITH_SEASONAL_FORM),
)
# The choices whose label is more than their name with a capital.
CHOICE_LABELS = {
    "auto": "Automatic",
    "tsb": "TSB",
    "croston_sba": "Croston-SBA",
    "seasonal_tsb": "Seasonal TSB",
    "seasonal_theta": "Seasonal Theta",
}
_A_MONTH = "{unit}/month"
_P_VALUE = "Below 0.05, the history is unlikely to have come from a normal distribution."


def _choice(name: str, label: str, help: str, *choices: str) -> Column:
    return Column(name, label, "", help, kind="choice", choices=choices)


COLUMNS = (
    Column(
        "month", "Month", "", "The calendar month, or the week of a weekly history.", kind="text"
    ),
    Column("demand", "Demand", _A_MONTH, "What was demanded in the period."),
    Column("forecast", "Forecast", _A_MONTH, "The demand expected in the period."),
    Column("forecast_sd", "Forecast error", _A_MONTH, "The standard deviation of its miss."),
    _choice("method", "Forecast method", "How the forecast is made.", *METHODS),
    Column("months", "Months known", "", "Periods of history with a known demand.", kind="whole"),
    Column("mean", "Mean demand", _A_MONTH, "The mean of the known periods."),
    Column("sd", "Standard deviation", _A_MONTH, "The sample standard deviation of one period."),
    Column(
        "cv",
        "Variability",
        "",
        "Standard deviation over mean (coefficient of variation).",
        kind="share",
    ),
    Column(
        "trend",
        "Trend",
        _A_MONTH,
        "How much more is demanded each period than the one before, season aside.",
    ),
    _choice(
        "trend_direction",
        "Trend direction",
        "Whether the trend stands out from the noise.",
        "rising",
        "falling",
        "unclear",
    ),
    Column(
        "seasonality",
        "Seasonal swing",
        "",
        "The busiest period less the quietest, as a share of a mean one. 0 where no season "
        "stands out from the noise; blank where the history is too short to tell.",
        kind="share",
    ),
    Column("annual_spend", "Yearly spend", "{currency}", "Yearly demand times the unit cost."),
    _choice(
        "abc_class",
        "ABC class",
        "A is the few items that make up most of the spend, and C the many that make up little.",
        *"ABC",
    ),
    _choice("xyz_class", "XYZ class", "X is the steadiest demand and Z the most variable.", *"XYZ"),
    _choice(
        "pattern",
        "Pattern",
        "Smooth and erratic items are demanded in most periods, intermittent and lumpy ones are "
        "not. Erratic and lumpy items vary widely in size.",
        "smooth",
        "erratic",
        "intermittent",
        "lumpy",
    ),
    Column(
        "outliers",
        "Unusual months",
        "",
        "Periods far from those around them. They count in the mean and the standard deviation.",
        kind="whole",
    ),
    _choice(
        "normality",
        "Normal demand?",
        "The verdict of the Shapiro–Wilk test at the 5% level.",
        "plausible",
        "rejected",
        "untested",
    ),
    Column("shapiro_w", "Shapiro–Wilk W", "", "1 is a perfect fit to a normal distribution."),
    Column("shapiro_p", "Shapiro–Wilk p-value", "", _P_VALUE),
    Column(
        "ks_d",
        "Kolmogorov–Smirnov D",
        "",
        "The widest gap between the history's cumulative distribution and the normal's.",
    ),
    Column("ks_p", "Kolmogorov–Smirnov p-value", "", f"With Lilliefors' correction. {_P_VALUE}"),
    Column("chi_square", "Chi-square", "", "Pearson's statistic, on classes of equal probability."),
    Column("chi_square_p", "Chi-square p-value", "", _P_VALUE),
    _choice(
        "recommended_distribution",
        "Recommended distribution",
        "The shape that suits this item's history best.",
        "normal",
        "gamma",
        "poisson",
        "negative_binomial",
    ),
    Column(
        "months_scored",
        "Months scored",
        "",
        "Recent periods that were each forecast from those before, to measure the errors.",
        kind="whole",
    ),
    Column("me", "ME", _A_MONTH, "Mean error, demand less forecast. Above 0, forecasts ran low."),
    Column("mad", "MAD", _A_MONTH, "Mean absolute deviation: the size of a typical miss."),
    Column("mse", "MSE", "", "Mean squared error, which weighs large misses most."),
    Column(
        "mape",
        "MAPE",
        "",
        "Mean miss as a share of demand. Blank where a scored period had no demand.",
        kind="share",
    ),
    Column(
        "mase",
        "MASE",
        "",
        "MAD over the history's mean change between periods. Below 1, the forecast missed "
        "by less than repeating the last period usually does.",
    ),
)
