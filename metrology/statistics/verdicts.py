"""What a study's figures decide. Each limit stands here once."""

from typing import Literal

from metrology.statistics.capability import Capability
from metrology.statistics.charts import ControlChart
from metrology.statistics.gauge_studies import Agreement, Linearity, Type1
from metrology.statistics.rr import Components

RRVerdict = Literal["acceptable", "marginal", "not-acceptable"]
GaugeVerdict = Literal["capable", "not-capable"]
BiasVerdict = Literal["no-bias", "biased"]
ChartVerdict = Literal["in-control", "out-of-control"]
ProcessVerdict = Literal["capable", "not-capable", "unstable"]

# AIAG, Measurement Systems Analysis, 4th edition.
ACCEPTABLE_PERCENT = 10.0
MARGINAL_PERCENT = 30.0
FEWEST_CATEGORIES = 5
LEAST_INDEX = 1.33  # for Cg, Cgk, Cpk and Ppk
SIGNIFICANCE = 0.05


def rr_verdict(components: Components, tolerance: float | None) -> RRVerdict:
    """Judge R&R as a share of the tolerance, or without one of the total variation.

    It is acceptable under 10 %, if the gauge also tells at least five categories of parts apart.
    """
    percent = components.percent_of(tolerance)
    if percent < ACCEPTABLE_PERCENT and (components.ndc or 0) >= FEWEST_CATEGORIES:
        return "acceptable"
    return "marginal" if percent <= MARGINAL_PERCENT else "not-acceptable"


def type1_verdict(study: Type1) -> GaugeVerdict:
    """A gauge is capable when both Cg and Cgk reach 1.33."""
    return "capable" if min(study.cg, study.cgk) >= LEAST_INDEX else "not-capable"


def linearity_verdict(study: Linearity) -> BiasVerdict:
    """A gauge is biased when the slope or the intercept of its bias is significant at 5 %."""
    return "no-bias" if min(study.slope_p, study.intercept_p) >= SIGNIFICANCE else "biased"


def agreement_verdict(study: Agreement) -> BiasVerdict:
    """Two methods differ when the 95 % interval of their mean difference leaves out zero."""
    low, high = study.bias_interval
    return "no-bias" if low <= 0 <= high else "biased"


def chart_verdict(chart: ControlChart) -> ChartVerdict:
    """A process is out of control when it breaks a Nelson rule or a limit of the spread."""
    return "out-of-control" if chart.signals() or chart.spread.outside().any() else "in-control"


def process_verdict(capability: Capability, stability: ChartVerdict) -> ProcessVerdict | None:
    """A process is capable when Cpk and Ppk reach 1.33, and it is in control.

    Good indices of a process that is out of control predict nothing: it is `unstable`. Without a
    limit there is no verdict.
    """
    indices = [index.value for key in ("cpk", "ppk") if (index := capability.indices[key])]
    if not indices:
        return None
    if min(indices) < LEAST_INDEX:
        return "not-capable"
    return "capable" if stability == "in-control" else "unstable"
