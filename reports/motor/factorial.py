"""A factorial experiment's plan, coefficients and adequacy."""

from collections.abc import Sequence

from metrology.message import Message
from metrology.motor.experiment import ExperimentPlan, is_adequate
from metrology.statistics.factorial import Factorial
from reports.document.content import Document, Facts, Result, Table, Text, figure


def plan_result(plan: ExperimentPlan) -> Result:
    """The result of `motor plan`."""
    texts = [[f"{value:g}" for value in row] for row in plan.rows]
    table = Table(plan.columns, texts, "r" * len(plan.columns))
    runs = [dict(zip(plan.columns, row, strict=True)) for row in plan.rows]
    return Result({"runs": runs}, Document(Message("Plan of the experiment"), blocks=[table]))


def factorial_result(fit: Factorial, names: Sequence[str], response: str) -> Result:
    """The result of `motor factorial`. `names` are those of the factors."""
    terms = {" × ".join(names[n] for n in term) or "1": term for term in fit.coefficients}
    adequate = is_adequate(fit)
    figures = {
        "coefficients": {name: fit.coefficients[term] for name, term in terms.items()},
        "significant": {name: fit.significant(term) for name, term in terms.items()},
        "variance": fit.variance,
        "least_significant": fit.least_significant,
        "f": fit.adequacy and fit.adequacy[0],
        "f_critical": fit.adequacy and fit.adequacy[1],
        "adequate": adequate,
    }
    answers = {True: Message("yes"), False: Message("no"), None: "—"}
    rows = [
        [name, figure(fit.coefficients[term], 6), answers[fit.significant(term)]]
        for name, term in terms.items()
    ]
    facts = [
        (Message("Variance of repeats"), figure(fit.variance, 4)),
        (Message("Least significant coefficient, 95 %"), figure(fit.least_significant, 4)),
        (
            Message("F and its critical value"),
            ", ".join(figure(f, 3) for f in fit.adequacy or (None,)),
        ),
        (Message("The significant terms are adequate"), answers[adequate]),
    ]
    document = Document(Message("Factorial experiment"), response)
    document.add(
        Table([Message("Term"), Message("Coefficient"), Message("Significant")], rows, "lrl"),
        Text(Message("Each factor is coded −1 at its lower level and +1 at its upper.")),
        Facts(facts),
    )
    if fit.variance is not None:
        return Result(figures, document).warn()
    return Result(figures, document).warn(
        Message(
            "No run was repeated, so significance cannot be judged. Repeat the runs, or give "
            "--repeats."
        )
    )
