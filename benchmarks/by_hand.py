"""How often U covers the true mean П of rotors that are measured by hand, in simulation."""

from tests.synthetic.hand_trials import DESIGNS, trial


def coverage(_):
    """For each design, 200 rotors of each kind, by the number of readings and the form."""
    for every, rough in ((True, False), (True, True), (False, False)):
        what = (
            f"{'every position' if every else 'one reading'}, {'rough' if rough else 'good'} form"
        )
        for name in DESIGNS:
            errors, uncertainties = trial(name, 200, every=every, rough=rough)
            share = (abs(errors) <= uncertainties).mean()
            figure = f"{share:.1%} (mean U {1000 * uncertainties.mean():.1f} µm)"
            yield f"{name}, {what}: in U (95 %)", figure, share >= 0.95
